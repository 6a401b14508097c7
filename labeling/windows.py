"""Adding windows, and any labels that come with them, to a study."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
from django.db import transaction
from django.utils import timezone
from numpy.typing import NDArray

from labeling import tally
from labeling.errors import Refused
from labeling.models import Answer, Assignment, Label, Study, Window
from labeling.models.window import pack

BATCH = 500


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


def add(study: Study, windows: Iterable[NewWindow], *, step: str = Study.Step.DAY) -> int:
    """Add the windows that the study lacks, all or none, and return how many.

    They are written in short transactions under a batch number that `Study.windows` hides, and
    shown by one last update, so labeling goes on meanwhile. One import a study at a time.
    """
    study.refresh_from_db()
    discard_unfinished(study)
    added, stream = 0, iter(windows)
    while batch := list(islice(stream, BATCH)):
        _check_grid(study, batch, step)
        added += _write(study, batch)
    with transaction.atomic():
        study.batches += 1
        study.window_count += added
        study.save(update_fields=["batches", "window_count", "step", "length", "has_wholesale"])
        study.members.update(cursor=0)  # new windows fall anywhere in the random order
    return added


def discard_unfinished(study: Study) -> None:
    Window.objects.filter(study=study, batch__gt=study.batches).only("pk").delete()


def _check_grid(study: Study, batch: list[NewWindow], step: str) -> None:
    if study.length is None:
        study.step, study.length = step, len(batch[0].price)
        study.has_wholesale = batch[0].margin is not None
    for new in batch:
        if (step, len(new.price)) != (study.step, study.length):
            raise Refused(
                f"This study's windows are {study.length} {study.step}s long, "
                f"but {new.uuid} has {len(new.price)} {step}s."
            )
        if (new.margin is not None) != study.has_wholesale:
            raise Refused(f"This study works on the {study.series_name}, but {new.uuid} does not.")


@transaction.atomic
def _write(study: Study, batch: list[NewWindow]) -> int:
    stored = Window.objects.filter(study=study, uuid__in={new.uuid for new in batch})
    known = set(stored.values_list("uuid", "start_date"))
    fresh = [new for new in batch if (new.uuid, new.start_date) not in known]
    rows = Window.objects.bulk_create(_row(study, new) for new in fresh)
    seats, now = study.raters_per_window, timezone.now()
    turns = Assignment.objects.bulk_create(
        Assignment(
            study=study,
            window=row,
            seat=seat if seat <= seats else None,
            seats=seats,
            answer=label,
            answered_at=now,
        )
        for row, new in zip(rows, fresh, strict=True)
        for seat, label in enumerate(new.labels, start=1)
    )
    Label.objects.bulk_create(Label(assignment=turn, value=turn.answer) for turn in turns)
    return len(rows)


def _row(study: Study, new: NewWindow) -> Window:
    counted = new.labels[: study.raters_per_window]
    window = Window(
        study=study,
        batch=study.batches + 1,
        uuid=new.uuid,
        start_date=new.start_date,
        post_code=new.post_code,
        brand=new.brand,
        latitude=new.latitude,
        longitude=new.longitude,
        price=pack(new.price),
        margin=None if new.margin is None else pack(new.margin),
        **{answer: counted.count(answer) for answer in Answer.values},
    )
    tally.settle(window, study)
    return window
