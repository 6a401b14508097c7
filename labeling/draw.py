"""The random draw from the front of the pool.

Each member draws from the first few hundred open windows that they have not had. So everyone's
sequence differs, windows complete early, and what is complete is a random sample.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from labeling.models import Assignment, Member, Window
from labeling.seats import Holder

FRONT = 300
HANDFUL = 8  # fetched at once, since some may be fully leased
ADVANCE_EVERY = 25


@dataclass
class Candidate:
    window: int
    series: bytes
    holders: list[Holder] = field(default_factory=list)
    lost_lease: int | None = None  # this member's earlier, unanswered assignment


def candidates(member: Member) -> Iterator[Candidate]:
    """Windows that the member could label, in the order to try them."""
    front = _open_to(member, since=member.cursor).values("pk")[:FRONT]
    handful = Window.objects.filter(pk__in=front).order_by("?").values("pk")[:HANDFUL]
    yield from _load(Window.objects.filter(pk__in=handful), member)
    # Rarely reached. It ignores the cursor, so a window that reopened behind it is still found.
    start = 0
    while ids := list(_open_to(member, since=0).values_list("pk", flat=True)[start:][:FRONT]):
        yield from _load(Window.objects.filter(pk__in=ids), member)
        start += FRONT


def advance(member: Member, *, turn: int) -> None:
    """Now and then move the cursor past what the member has had, so that draws stay cheap."""
    if turn % ADVANCE_EVERY == 0 or member.cursor == 0:
        first = _open_to(member, since=member.cursor).values("position")[:1]
        # Conditional, so that it does not undo a rewind.
        unmoved = Member.objects.filter(pk=member.pk, cursor=member.cursor)
        unmoved.update(cursor=Coalesce(Subquery(first), "cursor"))


def _open_to(member: Member, *, since: float) -> QuerySet[Window]:
    had = Assignment.objects.filter(
        Q(seat__isnull=False) | Q(answered_at__isnull=False),
        window=OuterRef("pk"),
        member=member,
        kind=Assignment.Kind.WORK,
    )
    unfinished = member.study.pool.filter(~Exists(had), completed_at=None, position__gte=since)
    return unfinished.order_by("position")


def _load(windows: QuerySet[Window], member: Member) -> list[Candidate]:
    turn = [f"assignments__{name}" for name in ("pk", "seat", "expires_at", "member", "kind")]
    found: dict[int, Candidate] = {}
    for window, series, pk, seat, expiry, holder, kind in windows.values_list(
        "pk", Coalesce("margin", "price"), *turn
    ):
        candidate = found.setdefault(window, Candidate(window, series))
        if seat:
            candidate.holders.append(Holder(pk, seat, expiry))
        elif holder == member.pk and kind == Assignment.Kind.WORK:
            candidate.lost_lease = pk
    return random.sample(list(found.values()), len(found))
