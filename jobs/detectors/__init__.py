"""Training and evaluating a study's detectors."""

JOBS: dict[str, str] = {}
CHECKS: list[str] = []
