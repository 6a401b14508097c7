"""From a window's labels to its counts, its completeness and its target."""

from collections import defaultdict
from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from labeling.models import Answer, Assignment, Study, Window

FIELDS = [*Answer.values, "completed_at", "target"]
BATCH = 500


def settle(window: Window, study: Study) -> None:
    """Set, without saving, what follows from the window's counts and its gold label."""
    complete = bool(window.gold) or window.label_count >= study.raters_per_window
    window.completed_at = (window.completed_at or timezone.now()) if complete else None
    window.target = _target(window, study) if complete else None


def _target(window: Window, study: Study) -> bool | None:
    if window.gold:
        return window.gold == Answer.CYCLING
    if study.target_rule == Study.TargetRule.MAJORITY:
        return 2 * window.cycling > window.label_count
    if study.target_rule == Study.TargetRule.CLEAN and 0 < window.cycling < window.label_count:
        return None
    return window.cycling == window.label_count


def recount(study: Study) -> None:
    """Recompute every window that has been served. In short transactions, so labeling goes on."""
    served = sorted(set(study.assignments.values_list("window", flat=True)))
    for start in range(0, len(served), BATCH):
        recount_windows(study, served[start : start + BATCH])
    study.members.update(cursor=0)  # windows may have reopened behind them
    # Conditional: a change made meanwhile needs a recount of its own.
    current = Study.objects.filter(pk=study.pk, targets_changed_at=study.targets_changed_at)
    current.update(recount_due=False)
    study.recount_due = False


@transaction.atomic
def recount_windows(study: Study, ids: Sequence[int]) -> None:
    locked = Window.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk")
    windows = list(locked.defer("price", "margin"))
    turns = defaultdict(list)
    for turn in Assignment.objects.filter(window__in=ids, kind=Assignment.Kind.WORK):
        turns[turn.window_id].append(turn)
    for window in windows:
        before = [getattr(window, field) for field in FIELDS]
        answers = _reseat(turns[window.pk], study.raters_per_window)
        for answer in Answer.values:
            setattr(window, answer, answers.count(answer))
        settle(window, study)
        if before != [getattr(window, field) for field in FIELDS]:
            window.save(update_fields=FIELDS)


def _reseat(turns: list[Assignment], seats: int) -> list[str]:
    """Seat the earliest answers, then the leases; return the answers that count."""
    answered = sorted((t for t in turns if t.answered_at), key=lambda t: (t.answered_at, t.pk))
    leases = [turn for turn in turns if not turn.answered_at and turn.seat]
    seated = (answered + leases)[:seats]
    staying = {turn.seat: turn for turn in seated if turn.seat and turn.seat <= seats}
    for turn in turns:
        if turn.seat and staying.get(turn.seat) is not turn:
            Assignment.objects.filter(pk=turn.pk).update(seat=None)
    empty = (seat for seat in range(1, seats + 1) if seat not in staying)
    for turn in seated:
        if turn not in staying.values():
            Assignment.objects.filter(pk=turn.pk).update(seat=next(empty), seats=seats)
    return [turn.answer for turn in seated if turn.answer]
