"""Who is in a study, and as what."""

from collections.abc import Iterable

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from labeling import audit
from labeling.errors import Refused
from labeling.models import Member, Study
from labeling.people import credentials
from labeling.targets import seats

READING = ("GET", "HEAD", "OPTIONS")


def of(user: User | AnonymousUser) -> QuerySet[Member]:
    """The user's memberships, apart from studies that they were removed from."""
    if isinstance(user, AnonymousUser):
        return Member.objects.none()
    return Member.objects.filter(user=user).exclude(status=Member.Status.REMOVED)


def require(user: User | AnonymousUser, slug: str, *, admin: bool = False) -> Member:
    """The user's membership. To an outsider the study does not exist."""
    memberships = of(user).select_related("study", "user")
    member = memberships.filter(study__slug=slug).first()
    if member is None:
        raise Http404("There is no such study, or you are not in it.")
    if admin and not member.is_admin:
        raise PermissionDenied("Only this study's admins can do that.")
    return member


def allow(member: Member, method: str, *, even_archived: bool = False) -> None:
    """Refuse a request that could change anything, from a paused member or in an archived study."""
    if method in READING:
        return
    if member.status != Member.Status.ACTIVE:
        raise paused()
    if not even_archived:
        member.study.require_open()


def paused() -> Refused:
    return Refused("An admin has paused your work in this study.", code="paused")


@transaction.atomic
def add(
    study: Study, user: User, *, role: str, qualified: bool = False, by: User | None = None
) -> Member:
    """Add a member, bring one back, or change their role."""
    study.require_open()
    member = _place(study, user, role, by)
    credentials.review(user)
    if qualified:
        waive_gate(member, by=by)
    return member


@transaction.atomic
def add_admins(study: Study, users: Iterable[User], *, by: User | None) -> None:
    """All at once, so that none is for a moment in a study that another does not run."""
    for member in [_place(study, user, Member.Role.ADMIN, by) for user in users]:
        credentials.review(member.user)


@transaction.atomic
def set_role(member: Member, role: str, *, by: User | None) -> list[User]:
    """Promote or demote a member. Return whose passwords that ended."""
    if member.status == Member.Status.REMOVED:
        raise Refused(f"{member} has been removed. Bring them back first.")
    member.role = _place(member.study, member.user, role, by).role
    return credentials.review(member.user)


@transaction.atomic
def waive_gate(member: Member, *, by: User | None) -> None:
    if member.qualified_at is None:
        member.qualified_at, member.waived = timezone.now(), True
        member.save(update_fields=["qualified_at", "waived"])
        audit.record(member.study, f"Waived the gate for {member}", by=by)


@transaction.atomic
def set_status(member: Member, status: str, *, by: User | None) -> list[User]:
    """Pause, remove or resume a member. Return whose passwords that ended.

    Their labels stay; their leases go to others.
    """
    if member.status == Member.Status.REMOVED and status == Member.Status.PAUSED:
        raise Refused(f"{member} has been removed. Bring them back first.")
    if status != Member.Status.ACTIVE:
        _keep_an_admin(member)
    member.status = status
    member.removed_at = timezone.now() if status == Member.Status.REMOVED else None
    member.save(update_fields=["status", "removed_at"])
    if status != Member.Status.ACTIVE:
        seats.release(member)
    verb = {"active": "Resumed", "paused": "Paused", "removed": "Removed"}[status]
    audit.record(member.study, f"{verb} {member}", by=by)
    if status == Member.Status.REMOVED:
        credentials.after_removal(member)
    return credentials.review(member.user)


def _place(study: Study, user: User, role: str, by: User | None) -> Member:
    member, created = Member.objects.get_or_create(study=study, user=user, defaults={"role": role})
    returns = member.status == Member.Status.REMOVED
    if created or returns or member.role != role:
        if role != Member.Role.ADMIN:
            _keep_an_admin(member)
        member.role = role
        if returns:
            member.status, member.removed_at = Member.Status.ACTIVE, None
        member.save(update_fields=["role", "status", "removed_at"] if returns else ["role"])
        audit.record(study, f"Added {member} as {member.get_role_display()}", by=by)
    return member


def _keep_an_admin(leaving: Member) -> None:
    admins = leaving.study.members.filter(Member.IN_CHARGE).order_by("pk")
    if list(admins.select_for_update(no_key=True)) == [leaving]:
        raise Refused(f"{leaving} is this study's only admin who can act. Add another first.")
