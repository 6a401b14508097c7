"""The gate: rounds of gold windows, until one round matches the gold labels well enough."""

import math
import random
from collections import Counter
from collections.abc import Collection

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, F, Max, QuerySet
from django.utils import timezone

from labeling import audit, seats
from labeling.errors import Refused
from labeling.models import Assignment, GateRound, Member, Study


def shortfall(study: Study) -> str:
    """What the gold set lacks for a fair round, or "" if nothing."""
    counts = dict(study.gold.values_list("gold").annotate(Count("pk")))
    total, size = sum(counts.values()), study.gate_round_size
    if total < size:
        return f"A round needs {size} gold windows, and there are {total}."
    if (missing := size - sum(min(n, _most_alike(study)) for n in counts.values())) > 0:
        return (
            "The gold windows are so alike that one constant answer would pass. "
            f"The set needs {missing} more with another label."
        )
    return ""


@transaction.atomic
def next_assignment(member: Member, *, holding: Collection[int]) -> Assignment | None:
    """The next window of the member's round, which starts if none is under way."""
    # Locked, so that two tabs start one round, and none starts as the last is being passed.
    locked = Member.objects.select_for_update(no_key=True).get(pk=member.pk)
    member.qualified_at = locked.qualified_at
    if member.qualified_at:
        return None
    current = member.rounds.filter(finished_at=None).first()
    if current is None and holding:
        return None  # a page loading ahead must not start a round before the misses are seen
    waiting = (current or _start_round(member)).assignments.filter(answered_at=None)
    return waiting.exclude(pk__in=holding).select_related("window").order_by("number").first()


def grade(gate_round: GateRound) -> None:
    """Finish the round if its last answer is in. The caller holds the member's lock."""
    turns = gate_round.assignments
    if turns.filter(answered_at=None).exists():
        return
    gate_round.matched = turns.filter(answer=F("gold")).count()
    gate_round.finished_at = timezone.now()
    gate_round.save()
    if gate_round.passed:
        Member.objects.filter(pk=gate_round.member_id).update(
            qualified_at=gate_round.finished_at, waived=False
        )


def regrade(study: Study, *, by: User | None) -> None:
    """Hold each member's last round to a new threshold. Waivers and earlier rounds stand."""
    for member in study.members.filter(waived=False).select_for_update(no_key=True):
        for current in member.rounds.filter(finished_at=None):
            current.pass_mark = _fair_mark(current, study)
            current.save(update_fields=["pass_mark"])
        last = member.rounds.exclude(finished_at=None).last()
        if last is None or (member.sent_back_at and last.started_at < member.sent_back_at):
            continue
        last.pass_mark = _fair_mark(last, study)
        last.save(update_fields=["pass_mark"])
        if last.passed != bool(member.qualified_at):
            member.qualified_at = timezone.now() if last.passed else None
            member.save(update_fields=["qualified_at"])
            seats.release(member)
            outcome = "Passed {} through" if last.passed else "Sent {} back to"
            audit.record(study, f"{outcome.format(member)} the gate, by the new threshold", by=by)


def _fair_mark(gate_round: GateRound, study: Study) -> int:
    """The study's threshold, but never so low that one constant answer passes this round."""
    alike = Counter(gate_round.assignments.values_list("gold", flat=True))
    mark = math.ceil(gate_round.size * study.gate_pass_percent / 100)
    return max(mark, max(alike.values()) + 1)


def misses(gate_round: GateRound) -> QuerySet[Assignment]:
    """A finished round's wrong answers."""
    wrong = gate_round.assignments.filter(round__finished_at__isnull=False)
    return wrong.exclude(answer=F("gold")).select_related("window").order_by("number")


def _most_alike(study: Study) -> int:
    return study.gate_pass_mark - 1


def _start_round(member: Member) -> GateRound:
    study = member.study
    if shortfall(study):
        message = "Training is not ready yet: the admin is still labeling its reference plots."
        raise Refused(message, code="gate_not_ready")
    gate_round = member.rounds.create(
        number=member.rounds.count() + 1,
        size=study.gate_round_size,
        pass_mark=study.gate_pass_mark,
    )
    Assignment.objects.bulk_create(
        Assignment(
            study=study,
            member=member,
            window_id=window,
            kind=Assignment.Kind.GATE,
            round=gate_round,
            gold=gold,
            number=number,
        )
        for number, (window, gold) in enumerate(_draw(member), start=member.last_turn() + 1)
    )
    return gate_round


def _draw(member: Member) -> list[tuple[int, str]]:
    """Unseen windows first, then those seen longest ago, with too few of any label to pass."""
    study = member.study
    shown = member.assignments.exclude(gold="")
    last_seen = dict(shown.values_list("window").annotate(Max("number")))
    gold = list(study.gold.values_list("pk", "gold"))
    random.shuffle(gold)
    drawn: list[tuple[int, str]] = []
    alike: Counter[str] = Counter()
    for window, label in sorted(gold, key=lambda pair: last_seen.get(pair[0], 0)):
        if len(drawn) < study.gate_round_size and alike[label] < _most_alike(study):
            drawn.append((window, label))
            alike[label] += 1
    random.shuffle(drawn)
    return drawn
