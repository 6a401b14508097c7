"""How far a study has come."""

from dataclasses import dataclass

from django.db.models import Count, Q

from labeling.models import Assignment, Member, Study


@dataclass(frozen=True)
class Progress:
    windows: int
    gold: int
    pool: int  # without gold that was never labelled by RAs
    complete: int
    labels: int
    labels_left: int

    @property
    def percent(self) -> float:
        return 100 * self.complete / self.pool if self.pool else 0.0


def of_study(study: Study) -> Progress:
    unfinished = study.pool.filter(completed_at=None).count()
    labels = study.assignments.counted().aggregate(
        all=Count("pk"),
        complete=Count("window", distinct=True, filter=Q(window__completed_at__isnull=False)),
        started=Count(
            "pk", filter=Q(window__completed_at=None, window__position__lt=study.pool_cutoff)
        ),
    )
    return Progress(
        windows=study.window_count,
        gold=study.gold.count(),
        pool=unfinished + labels["complete"],
        complete=labels["complete"],
        labels=labels["all"],
        labels_left=unfinished * study.raters_per_window - labels["started"],
    )


def labelled_by(member: Member) -> int:
    """How many windows the member has answered outside the gate, as their own page shows it."""
    outside = (Assignment.Kind.GATE, Assignment.Kind.GOLD)
    return member.assignments.answered().exclude(kind__in=outside).count()
