"""The random draw from the front of the pool.

Each member draws from the first few hundred open windows that they have not had. So everyone's
sequence differs, windows complete early, and what is complete is a random sample. Under active
learning a shortlist comes first.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Exists, FilteredRelation, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from labeling.models import Assignment, Member, Window
from labeling.seats import Holder

FRONT = 300
NARROW_FRONT = 30  # under active learning, which needs complete windows to start from
HANDFUL = 8  # fetched at once, since some may be fully leased
ADVANCE_EVERY = 25


@dataclass
class Candidate:
    window: int
    series: bytes
    gold: str  # given only to the window offered as a hidden check
    shortlisted: bool
    holders: list[Holder] = field(default_factory=list)
    lost_lease: int | None = None  # this member's earlier, unanswered assignment


def candidates(member: Member, *, check: QuerySet[Window] | None = None) -> Iterator[Candidate]:
    """Windows that the member could label, in the order to try them, after `check` if it has one.

    They come in one query, so that a check or a shortlist costs no more of them.
    """
    steered = member.study.active_learning
    parts = [_handful(_open_to(member, since=member.cursor)[: NARROW_FRONT if steered else FRONT])]
    if steered:
        shortlist = member.study.shortlist.filter(~_has_had(member))
        parts.append(_handful(shortlist.order_by("shortlisted_at", "position")[:NARROW_FRONT]))
    if check is not None:
        parts.append(check)
    # A union, since under OR SQLite shuffles each part twice and keeps only what both drew.
    first, *others = (_ids(part) for part in parts)
    yield from _load(Window.objects.filter(pk__in=first.union(*others, all=True)), member)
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


def _handful(front: QuerySet[Window]) -> QuerySet[Window]:
    return _ids(front).order_by("?")[:HANDFUL]


def _ids(windows: QuerySet[Window]) -> QuerySet[Window, Any]:
    """A slice, in a form that can be ordered or united again."""
    return Window.objects.filter(pk__in=windows.values("pk")).values("pk")


def _open_to(member: Member, *, since: float) -> QuerySet[Window]:
    unfinished = member.study.pool.filter(~_has_had(member), completed_at=None, position__gte=since)
    return unfinished.order_by("position")


def _has_had(member: Member) -> Exists:
    had = Assignment.objects.filter(
        Q(seat__isnull=False) | Q(answered_at__isnull=False),
        window=OuterRef("pk"),
        member=member,
        kind=Assignment.Kind.WORK,
    )
    return Exists(had)


def _load(windows: QuerySet[Window], member: Member) -> list[Candidate]:
    # A gold window's turns are many, and of no use here.
    work = FilteredRelation("assignments", condition=Q(gold="", assignments__kind="work"))
    turn = [f"work__{name}" for name in ("pk", "seat", "expires_at", "member")]
    rows = windows.annotate(work=work).values_list(
        "pk", Coalesce("margin", "price"), "gold", "shortlisted_at", *turn
    )
    found: dict[int, Candidate] = {}
    for window, series, gold, shortlisted_at, pk, seat, expiry, holder in rows:
        shortlisted = member.study.active_learning and shortlisted_at is not None
        candidate = found.setdefault(window, Candidate(window, series, gold, shortlisted))
        if seat:
            candidate.holders.append(Holder(pk, seat, expiry))
        elif holder == member.pk:
            candidate.lost_lease = pk
    return sorted(found.values(), key=lambda c: (not c.gold, not c.shortlisted, random.random()))
