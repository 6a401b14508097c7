import random
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from django.db import models
from django.db.models import Q
from numpy.typing import ArrayLike, NDArray

from labeling.models.station import DETAILS, Station


class Answer(models.TextChoices):
    CYCLING = "cycling", "Cycling"
    MAYBE = "maybe", "Maybe"
    NOT_CYCLING = "not_cycling", "Not cycling"


def pack(series: ArrayLike) -> bytes:
    return np.asarray(series, dtype="<f8").tobytes()


def unpack(stored: bytes | memoryview) -> NDArray[np.float64]:
    return np.frombuffer(stored, dtype="<f8")


def random_position() -> float:
    return random.random()


def share_position(position: float) -> float:
    """Under the random share or not: the position's later digits, unrelated to the order."""
    return position * 2**20 % 1


LABELLED = Q(cycling__gt=0) | Q(maybe__gt=0) | Q(not_cycling__gt=0)


class Window(models.Model):
    """One station's series over one period. Reach a study's through `Study.windows`."""

    study = models.ForeignKey("Study", models.CASCADE, related_name="+", db_index=False)
    batch = models.PositiveIntegerField()
    position = models.FloatField(default=random_position)  # in the pool's one random order

    # Kept by `tally`. The counts are of counted labels, and are named for the answers.
    cycling = models.PositiveSmallIntegerField(default=0)
    maybe = models.PositiveSmallIntegerField(default=0)
    not_cycling = models.PositiveSmallIntegerField(default=0)
    completed_at = models.DateTimeField(null=True)  # None while it needs labels
    target = models.BooleanField(null=True)

    gold = models.CharField(max_length=11, choices=Answer, blank=True)
    adjudicated = models.CharField(max_length=11, choices=Answer, blank=True)

    # Outside the random share, and labelled under a saving. See `dataset.random_sample`.
    by_detector = models.BooleanField(default=False)  # a detector chose it, or passed it over
    stoppable = models.BooleanField(default=False)  # early stop applied to it
    shortlisted_at = models.DateTimeField(null=True)  # when active learning moved it to the front

    uuid = models.CharField(max_length=255)
    start_date = models.DateField()
    post_code = models.CharField(max_length=32, blank=True)
    brand = models.CharField(max_length=255, blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    price = models.BinaryField()
    margin = models.BinaryField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "uuid", "start_date"], name="one_window")
        ]
        indexes = [
            models.Index(fields=["study", "position", "batch"], name="pool_order"),
            models.Index(
                fields=["study", "position", "batch"],
                condition=Q(completed_at__isnull=True),
                name="open_windows",
            ),
            # With all that `dataset.is_random` and `gallery.quarters` need, to read no wide row.
            models.Index(
                fields=[
                    *("study", "completed_at", "position", "batch", "target"),
                    *("by_detector", "stoppable", "gold", "cycling", "maybe", "not_cycling"),
                    "start_date",
                ],
                condition=Q(completed_at__isnull=False),
                name="complete_windows",
            ),
            models.Index(fields=["study", "gold", "batch"], name="gold_windows"),
            models.Index(
                fields=[
                    *("study", "cycling", "maybe", "not_cycling", "by_detector", "stoppable"),
                    *("batch", "position", "completed_at"),
                ],
                condition=LABELLED,
                name="labelled_windows",
            ),
            models.Index(
                fields=["study", "shortlisted_at", "position", "batch"],
                condition=Q(shortlisted_at__isnull=False, completed_at__isnull=True),
                name="shortlist",
            ),
        ]

    def __str__(self) -> str:
        """Id first, as programs read it in an import's report. Never for an RA."""
        known = self.station.description
        return f"{self.uuid} from {self.start_date}" + f" ({known})" * (
            known not in ("", self.uuid)
        )

    @property
    def title(self) -> str:
        return f"{self.station.title} from {self.start_date}"

    @cached_property
    def station(self) -> Station:
        """A query each: for many windows, use `with_stations`."""
        return with_stations([self])[0].station

    @property
    def series(self) -> NDArray[np.float64]:
        """What raters and detectors see: the margin, or the price where there is none."""
        return unpack(self.price if self.margin is None else self.margin)

    @property
    def label_count(self) -> int:
        return self.cycling + self.maybe + self.not_cycling


def with_stations(windows: Iterable[Window]) -> list[Window]:
    """Give some windows of one study their stations. One not yet listed has its window's brand."""
    windows = list(windows)
    listed = Station.objects.filter(
        study__in={window.study_id for window in windows},
        uuid__in={window.uuid for window in windows},
    )
    found = {station.uuid: station for station in listed}
    for window in windows:
        own = {name: getattr(window, name) for name in ("study_id", "uuid", *DETAILS[2:])}
        window.station = found.get(window.uuid) or Station(**own)
    return windows
