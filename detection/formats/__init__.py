"""Tables, figures and data sets, and the files that they are saved as. Light enough for pages."""
