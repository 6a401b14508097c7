"""Each analysis as a section of a report: a few sentences, tables and figures."""
