"""Stored findings, and whether the study has changed since they were computed."""

import platform
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum
from django.utils import timezone

from detection.formats.section import Section
from jobs.detectors import versions
from jobs.models.results import Covariates, Finding, ResultSettings
from jobs.results import classifications
from labeling import dataset
from labeling.models import Study

# In the order of the report. The learning curves have a job of their own.
KEYS = ("share", "margins", "asymmetry", "length", "volatility", "regression", "neighbours")
LEARNING, STATIONS = "learning", "stations"
CHANGES = {
    "windows": "prices were imported",
    "labels": "the labels have changed",
    "detector": "another detector is in use",
    "methods": "other detectors were trained or added",
    "settings": "the settings have changed",
    "covariates": "the covariates have changed",
}
LIBRARIES = ("edgeworth", "numpy", "scipy", "scikit-learn", "statsmodels")

Provenance = list[list[str]]


def stored(study: Study) -> QuerySet[Finding]:
    return study.findings.filter(format=Finding.FORMAT)


def section(finding: Finding) -> Section:
    return Section.from_dict(finding.content)


def reported(study: Study) -> list[Finding]:
    """The findings that make up the report, in its order."""
    order = [*KEYS, LEARNING]
    return sorted(stored(study).filter(key__in=order), key=lambda found: order.index(found.key))


def basis(study: Study, settings: ResultSettings) -> dict[str, Any]:
    """A fingerprint of each thing in CHANGES. It reads indexes only, so pages can afford it."""
    targets = dataset.with_targets(study).aggregate(
        count=Count("pk"), all=Sum("pk"), cycling=Sum("pk", filter=Q(target=True))
    )
    added = study.classifications.filter(automatic=False).values_list("source", flat=True)
    return {
        "windows": study.batches,
        "labels": [study.target_rule, *(int(value or 0) for value in targets.values())],
        "detector": classifications.main_source(study, settings),
        "methods": [versions.of_study(study).aggregate(last=Max("pk"))["last"], *added],
        "settings": settings.choices,
        "covariates": Covariates.objects.filter(study=study).values_list("pk", flat=True).first(),
    }


def changes_since(finding: Finding, now: dict[str, Any]) -> list[str]:
    """Why the finding is out of date, given today's `basis`. Empty if it is not."""
    then = finding.basis
    return [reason for part, reason in CHANGES.items() if part in then and then[part] != now[part]]


def described(study: Study) -> list[dict[str, Any]]:
    """The report's sections as plain data, for the API and the command."""
    now = basis(study, ResultSettings.of(study))
    return [
        {
            **finding.content,
            "computed_at": finding.computed_at.isoformat(),
            "out_of_date": changes_since(finding, now),
            "provenance": dict(finding.provenance),
        }
        for finding in reported(study)
    ]


def store(
    study: Study, sections: Iterable[Section], computed_from: dict[str, Any], provenance: Provenance
) -> None:
    shared = {
        "format": Finding.FORMAT,
        "basis": computed_from,
        "provenance": [*provenance, ["Software", _software()]],
        "computed_at": timezone.now(),
    }
    for each in sections:
        marked = each.marked(simulated=study.simulated, has_margin=study.has_wholesale)
        fields = {"content": marked.to_dict(), **shared}
        study.findings.update_or_create(key=each.key, defaults=fields)


def _software() -> str:
    found = [
        f"{d.name} {d.version}" for name in LIBRARIES for d in metadata.distributions(name=name)
    ]
    return ", ".join([*dict.fromkeys(found), f"Python {platform.python_version()}"])
