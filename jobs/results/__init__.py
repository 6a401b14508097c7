"""Classifying a study's windows, and the findings and exports that follow."""

JOBS: dict[str, str] = {}
CHECKS: list[str] = []

FORMATS = ("csv", "parquet", "dta")
EXPORTS = {
    "labels": FORMATS,
    "targets": FORMATS,
    "history": FORMATS,
    "windows": (*FORMATS, "json"),
}
