"""What every Results page shows around its own content: tabs, the job, and staleness."""

from typing import Any

from django.urls import reverse

from jobs import workers
from jobs.models.job import Job
from jobs.models.results import Finding, ResultSettings
from jobs.results import findings, triggers
from labeling.models import Study

AREA = "studies/<slug:study>/results/"
TABS = {
    "share": "Share",
    "margins": "Margins",
    "asymmetry": "Asymmetry",
    "length": "Length",
    "volatility": "Volatility",
    "regression": "Regression",
    "neighbours": "Nearby",
    "learning": "How much data?",
}


def frame(study: Study, finding: Finding | None, job: Job | None) -> dict[str, Any]:
    """Read `job` before `finding`: polling stops with the job, so its results must be here."""
    titles = TABS | {"margins": "Margins" if study.has_wholesale else "Prices"}
    tabs = [("Summary", reverse("results", args=[study.slug]))]
    tabs += [(titles[key], reverse("results-section", args=[study.slug, key])) for key in TABS]
    tabs += [("Stations", reverse("stations", args=[study.slug]))]
    now = findings.basis(study, ResultSettings.of(study)) if finding else {}
    return {
        "tabs": tabs,
        "finding": finding,
        "detector": dict(finding.provenance).get("Detector") if finding else None,
        "changes": findings.changes_since(finding, now) if finding else [],
        "has_detector": bool(finding) or triggers.has_detector(study),
        "job": job if job and (job.is_active or job.state == Job.State.FAILED) else None,
        "workers": workers.status(),
    }
