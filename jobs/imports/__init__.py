"""Bringing price files into a study."""

JOBS = {
    "import": "jobs.imports.run.import_files",
    "preview-import": "jobs.imports.run.preview_files",
}
CHECKS = ["jobs.imports.uploads.forget_abandoned"]
LANE = "import"
