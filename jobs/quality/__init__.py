"""The parts of quality control that need a detector, or too much time for a request."""

JOBS: dict[str, str] = {
    "shortlist": "jobs.quality.active_learning.extend_shortlist",
    "weigh_raters": "jobs.quality.weighting.refit",
}
CHECKS: list[str] = ["jobs.quality.weighting.check", "jobs.quality.active_learning.check"]
