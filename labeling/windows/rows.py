"""A window on its way into a study, and the writing of its rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
from django.db import connection
from django.db.models import NOT_PROVIDED
from django.utils import timezone
from numpy.typing import NDArray

from labeling.models import Answer, Assignment, Label, Study, Window
from labeling.models.window import pack, random_position
from labeling.targets import tally

DETAILS = ("post_code", "brand", "latitude", "longitude")


@dataclass(frozen=True)
class NewWindow:
    uuid: str
    start_date: date
    price: NDArray[np.float64]
    margin: NDArray[np.float64] | None = None
    post_code: str = ""
    brand: str = ""
    latitude: float | None = None
    longitude: float | None = None
    labels: Sequence[str] = ()

    def packed(self) -> dict[str, bytes | None]:
        return {
            "price": pack(self.price),
            "margin": None if self.margin is None else pack(self.margin),
        }

    def columns(self) -> dict[str, Any]:
        details = {name: getattr(self, name) for name in DETAILS}
        return {"uuid": self.uuid, "start_date": self.start_date, **details, **self.packed()}


def insert(study: Study, windows: Sequence[NewWindow], *, batch: int, source: int | None) -> None:
    _insert_unlabelled(Window(study=study, batch=batch), [w for w in windows if not w.labels])
    labelled = [
        (Window(study=study, batch=batch, **w.columns()), w.labels) for w in windows if w.labels
    ]
    if labelled:
        tally.hold_rules(study)
    for row, labels in labelled:
        count_labels(row, labels, study)
    Window.objects.bulk_create(row for row, _ in labelled)
    insert_labels(study, labelled, source)


def count_labels(window: Window, labels: Sequence[str], study: Study) -> None:
    """Set, without saving, what these labels make of a window that had none."""
    for answer in Answer.values:
        setattr(window, answer, labels[: study.raters_per_window].count(answer))
    tally.settle(window, study)


def insert_labels(
    study: Study, labelled: Sequence[tuple[Window, Sequence[str]]], source: int | None
) -> None:
    seats, now = study.raters_per_window, timezone.now()
    turns = Assignment.objects.bulk_create(
        Assignment(
            study=study,
            window=window,
            seat=seat if seat <= seats else None,
            seats=seats,
            answer=label,
            served_at=now,
            answered_at=now,
            source=source,
        )
        for window, labels in labelled
        for seat, label in enumerate(labels, start=1)
    )
    Label.objects.bulk_create(Label(assignment=turn, value=turn.answer) for turn in turns)


def _insert_unlabelled(template: Window, windows: Sequence[NewWindow]) -> None:
    """A plain INSERT. `bulk_create` spends most of its time building the same statement."""
    if not windows:
        return
    fields = [
        field
        for field in Window._meta.concrete_fields
        if not field.primary_key and field.db_default is NOT_PROVIDED
    ]
    usual = {
        f.attname: f.get_db_prep_save(getattr(template, f.attname), connection) for f in fields
    }
    rows: list[list[Any]] = []
    for window in windows:
        own = {"start_date": window.start_date.isoformat(), "position": random_position()}
        rows.append(list((usual | window.columns() | own).values()))
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    into = f"INSERT INTO {quote(Window._meta.db_table)} ({columns}) VALUES "
    row = f"({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":  # a long statement would copy each page to a journal
            cursor.executemany(into + row, rows)
        else:
            cursor.execute(into + ", ".join([row] * len(rows)), list(chain.from_iterable(rows)))
