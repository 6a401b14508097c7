"""Where each member stands."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max

from labeling.models import Assignment, GateRound, Member, Study


@dataclass(frozen=True)
class Standing:
    member: Member
    last_round: GateRound | None  # the last finished one
    labels: int
    last_label_at: datetime | None


def standings(study: Study) -> list[Standing]:
    """Every member, removed ones last, in three queries."""
    work = study.assignments.answered().filter(kind=Assignment.Kind.WORK).values_list("member")
    totals = {pk: rest for pk, *rest in work.annotate(Count("pk"), Max("answered_at"))}
    finished = GateRound.objects.filter(member__study=study, finished_at__isnull=False)
    last_rounds = {gate_round.member_id: gate_round for gate_round in finished}
    return [
        Standing(member, last_rounds.get(member.pk), *totals.get(member.pk, (0, None)))
        for member in study.members.select_related("user").order_by("status", "user__username")
    ]
