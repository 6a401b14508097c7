"""A window's seats: one for each rater, held first by a lease and then by its answer."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import Min

from labeling.models import Assignment, Member


class Holder(NamedTuple):
    assignment: int
    seat: int
    expires_at: datetime | None  # None once answered


def find(holders: Iterable[Holder], *, seats: int, before: datetime | None) -> int | None:
    """An empty seat, or else one freed from a lease that ends `before` (None: any lease)."""
    holders = list(holders)
    taken = {holder.seat for holder in holders}
    if empty := [seat for seat in range(1, seats + 1) if seat not in taken]:
        return empty[0]
    leases = sorted((h.expires_at, h.assignment, h.seat) for h in holders if h.expires_at)
    for expiry, assignment, seat in leases:
        # Conditional on the expiry: its holder may have answered or renewed since we looked.
        lease = Assignment.objects.filter(pk=assignment, seat=seat, expires_at=expiry)
        if seat <= seats and (before is None or expiry <= before) and lease.update(seat=None):
            if member := Member.objects.filter(assignments=assignment).first():
                _rewind(member)
            return seat
    return None


def release(member: Member) -> None:
    """Give a member's leases to others. An answer that still arrives counts if there is room."""
    member.assignments.unanswered().update(seat=None)
    _rewind(member)


def _rewind(member: Member) -> None:
    """Let the queue offer a member the windows whose leases they lost."""
    lost = member.assignments.unanswered().filter(
        kind=Assignment.Kind.WORK, window__completed_at=None
    )
    if (first := lost.aggregate(first=Min("window__position"))["first"]) is not None:
        Member.objects.filter(pk=member.pk, cursor__gt=first).update(cursor=first)
