"""Storing an answer."""

from contextlib import suppress

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.http import Http404
from django.utils import timezone

from labeling import gate, gold, seats, tally
from labeling.errors import Refused
from labeling.models import Assignment, GateRound, Label, Member, Window

ATTEMPTS = 5


def answer(
    user: User, assignment_id: int, *, value: str, seconds: float | None = None, key: str = ""
) -> Assignment:
    """Store a user's answer. A repeat changes nothing; a different answer supersedes."""
    for _ in range(ATTEMPTS - 1):
        # A late answer can lose its seat to a lease, which is taken without the window's lock.
        with suppress(IntegrityError, SeatLost):
            return _store(user, assignment_id, value, seconds, key)
    return _store(user, assignment_id, value, seconds, key)


class SeatLost(Exception):
    """The window has room, but its leases changed while we looked for a seat."""


@transaction.atomic
def _store(
    user: User, assignment_id: int, value: str, seconds: float | None, key: str
) -> Assignment:
    turn, member = _lock(user, assignment_id)
    if turn.answer == value or (turn.answer and key and turn.labels.filter(key=key).exists()):
        return turn
    if turn.kind == Assignment.Kind.GOLD and not member.is_admin:
        raise PermissionDenied("Only this study's admins can give gold labels.")
    if turn.round_id:
        turn.round = _open_round(member, turn.round_id)

    now, previous = timezone.now(), turn.answer
    if seconds is None and not previous:
        seconds = (now - turn.served_at).total_seconds()  # the client did not say
    Label.objects.create(assignment=turn, value=value, seconds=seconds, key=key, created_at=now)
    if turn.kind == Assignment.Kind.WORK:
        _count(turn, value)
    turn.answer, turn.answered_at, turn.expires_at = value, turn.answered_at or now, None
    turn.seconds = (turn.seconds or 0) + (seconds or 0)
    turn.save(update_fields=["answer", "answered_at", "expires_at", "seconds", "seat", "seats"])

    if turn.round:
        gate.grade(turn.round)
    elif turn.kind == Assignment.Kind.GOLD:
        gold.mark(turn.window, value, turn.study)
    return turn


def _lock(user: User, assignment_id: int) -> tuple[Assignment, Member]:
    # The window is locked first, as everywhere, so that two answers cannot deadlock.
    turns = Assignment.objects.select_for_update(of=("window", "self"), no_key=True)
    turn = (
        turns.select_related("window", "member", "study")
        .defer("window__price", "window__margin", "study__instructions")
        .filter(pk=assignment_id, member__user=user)
        .first()
    )
    if turn is None or turn.member is None or turn.member.status == Member.Status.REMOVED:
        raise Http404("You have no such assignment.")
    return turn, turn.member


def _open_round(member: Member, round_id: int) -> GateRound:
    # Locked, so that of a round's last two answers the second sees the first.
    Member.objects.select_for_update(no_key=True).get(pk=member.pk)
    gate_round = member.rounds.get(pk=round_id)
    if gate_round.finished_at:
        raise Refused("This round has been marked, so its answers are final.", code="round_over")
    return gate_round


def _count(turn: Assignment, value: str) -> None:
    window, raters = turn.window, turn.study.raters_per_window
    if turn.is_counted:
        _add(window, turn.answer, -1)
    elif turn.answer or window.label_count >= raters:
        turn.seat = None  # kept, but not counted
    elif turn.seat is None:
        # A late answer. In hand, it beats a lease that may never be answered.
        turn.seat, turn.seats = _late_seat(window, raters), raters
    if turn.seat:
        _add(window, value, +1)
        tally.settle(window, turn.study)
        window.save(update_fields=tally.FIELDS)


def _late_seat(window: Window, raters: int) -> int:
    turns = window.assignments.all()
    holders = [seats.Holder(turn.pk, turn.seat, turn.expires_at) for turn in turns if turn.seat]
    if seat := seats.find(holders, seats=raters, before=None):
        return seat
    raise SeatLost


def _add(window: Window, answer: str, change: int) -> None:
    setattr(window, answer, getattr(window, answer) + change)
