"""Training and evaluating a study's detectors."""

JOBS: dict[str, str] = {
    "retrain": "jobs.detectors.training.retrain",
    "retrain_lstms": "jobs.detectors.training.retrain",
    "evaluate": "jobs.detectors.parts.run_part",
}
CHECKS: list[str] = ["jobs.detectors.triggers.check"]
