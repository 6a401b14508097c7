"""A study's labels as rows, streamed from the database."""

from collections.abc import Iterator
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Q

from labeling.models import Label, Study

CHUNK = 2000
LABEL_COLUMNS = ("uuid", "start_date", "rater", "label", "labelled_at", "seconds")
HISTORY_COLUMNS = (*LABEL_COLUMNS, "kind", "assignment", "counted")


def label_rows(study: Study) -> Iterator[tuple[Any, ...]]:
    """The labels that count. An imported label has no rater."""
    counted = study.assignments.counted().filter(window__batch__lte=study.batches)
    return (
        counted.order_by("window", "seat")
        .values_list(
            *("window__uuid", "window__start_date", "member__user__username"),
            *("answer", "answered_at", "seconds"),
        )
        .iterator(CHUNK)
    )


def history_rows(study: Study) -> Iterator[tuple[Any, ...]]:
    """Every answer ever given, oldest first. An assignment's last one stands."""
    counted = ExpressionWrapper(Q(assignment__seat__isnull=False), BooleanField())
    return (
        Label.objects.filter(assignment__study=study, assignment__window__batch__lte=study.batches)
        .order_by("pk")
        .values_list(
            *("assignment__window__uuid", "assignment__window__start_date"),
            *("assignment__member__user__username", "value", "created_at", "seconds"),
            *("assignment__kind", "assignment", counted),
        )
        .iterator(CHUNK)
    )
