"""A study's stored detectors, and which of them is current."""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max, QuerySet

from detection.registry import METHODS
from jobs.models.detectors import Choice, Version
from labeling import audit
from labeling.errors import Refused
from labeling.models import Study

COMPARABLE = 0.9  # a version that saw a smaller share of the labels no longer competes


def of_study(study: Study) -> QuerySet[Version]:
    """All versions, newest first."""
    found = Version.objects.filter(training__study=study).select_related("training__study")
    return found.order_by("-pk")


def latest(study: Study) -> list[Version]:
    """Each method's newest version, best first by cross-validation; of equals, the later method."""
    newest = of_study(study).order_by().values("method").annotate(last=Max("pk")).values("last")
    found = of_study(study).filter(pk__in=newest)
    return sorted(found, key=lambda v: (v.cv_accuracy, METHODS.index(v.method)), reverse=True)


def choice(study: Study) -> Choice:
    found = Choice.objects.select_related("best__training__study", "pinned__training__study")
    return found.filter(study=study).first() or Choice(study=study)


def current(study: Study) -> Version | None:
    """The pinned version, or else the best by cross-validation."""
    return choice(study).current


def locked_choice(study: Study) -> Choice:
    """Within a transaction. Holding it makes a study's trainings finish one at a time."""
    return Choice.objects.select_for_update().get_or_create(study=study)[0]


def best(study: Study) -> Version:
    """Of the versions that learned from today's labels, the best. Held-out scores play no part."""
    found = latest(study)
    newest = max((version.training for version in found), key=lambda t: (t.taken_at, t.number))
    return next(
        version
        for version in found
        if version.training.windows >= COMPARABLE * newest.windows
        and version.training.changes == newest.changes
        and version.training.target_rule == newest.target_rule
        and version.training.is_out_of_date == newest.is_out_of_date
    )


@transaction.atomic
def pin(study: Study, version: Version | None, *, by: User | None) -> None:
    """Keep `version` current whatever is trained later. None lets cross-validation choose again."""
    chosen = locked_choice(study)
    if chosen.pinned != version:
        chosen.pinned = version
        chosen.save(update_fields=["pinned"])
        action = f"Pinned the detector {version}" if version else "Unpinned the detector"
        audit.record(study, action, by=by)


def previous(version: Version) -> Version:
    """What rolling back pins: the same method's version before this one."""
    earlier = of_study(version.training.study).filter(method=version.method, pk__lt=version.pk)
    if found := earlier.first():
        return found
    raise Refused(f"There is no earlier version of {version.method}.")
