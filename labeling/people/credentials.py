"""When a credential ends: with the password or the admin's rights that it was got with.

Cookies and tokens carry no rights of their own, since `members.require` asks at each request.
Django ends cookies with the password, and `members.set_status` ends leases.
"""

from typing import Any

from django.contrib.auth.hashers import is_password_usable, make_password
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone

from labeling import audit
from labeling.models import Invitation, Keyholder, Member, SignInLink, Token

ENDED = "!ended-"  # starts a password that we ended. To Django it is as unusable as none


def end_all(user: User) -> None:
    """End what anyone could have got by being signed in as the user."""
    _end(Token.objects.filter(user=user))
    _end(SignInLink.objects.filter(Q(user=user) | Q(issued_by=user)))
    _end(Invitation.objects.filter(issued_by=user))


def before_saving(instance: User, **kwargs: Any) -> None:
    """Act on a new password, whichever page or command sets it."""
    # Django leaves this empty when it only hashes the same password more strongly.
    if instance.pk and getattr(instance, "_password", None) is not None:
        stored = User.objects.filter(pk=instance.pk).values_list("password", flat=True).first()
        if is_password_usable(stored) or str(stored).startswith(ENDED):
            end_all(instance)
        else:  # a first password: there was none for anyone else to know
            _end(SignInLink.objects.filter(user=instance))


def after_link(user: User, *, issued_by: User | None) -> None:
    """A link has set the password. Whoever could have used that link may now know it."""
    end_all(user)
    Keyholder.objects.filter(user=user).delete()
    if issued_by:
        behind = Keyholder.objects.filter(user=issued_by).values_list("admin", flat=True)
        for admin in {issued_by.pk, *behind} - {user.pk}:
            Keyholder.objects.create(user=user, admin_id=admin)


def after_removal(member: Member) -> None:
    """They may hold someone else's invitation, which would work under a new name.

    Those for RAs stay: a whole class may be waiting to use them, and an RA sees only plots.
    """
    if _end(Invitation.valid().filter(study=member.study, role=Member.Role.ADMIN)):
        audit.record(member.study, f"Ended the invitations for admins, as {member} left", by=None)


def covers(admin: User, user: User) -> bool:
    """Whether taking over `user`'s account would give `admin` no rights that they lack."""
    administered = Member.objects.filter(Member.IN_CHARGE, user=admin).values("study")
    reaches_further = _memberships(user).exclude(study__in=administered).exists()
    return not reaches_further and (admin.is_staff or not user.is_staff)


def link_stands(link: SignInLink) -> bool:
    if link.issued_by is None:
        return True
    return covers(link.issued_by, link.user) and _memberships(link.user).exists()


def review(user: User) -> list[User]:
    """End what the user's changed rights no longer back. Return whose passwords that ended."""
    _end(Invitation.objects.filter(issued_by=user).exclude(pk__in=Invitation.valid()))
    links = SignInLink.valid().filter(Q(user=user) | Q(issued_by=user))
    _end(links.filter(pk__in=[link.pk for link in links if not link_stands(link)]))
    held = Keyholder.objects.filter(Q(user=user) | Q(admin=user)).order_by("user__username")
    lapsed = {key.user: key.admin for key in held if not covers(key.admin, key.user)}
    for holder, admin in lapsed.items():
        _end_password(holder, admin)
    return list(lapsed)


def _end_password(user: User, admin: User) -> None:
    user.password = ENDED + make_password(None)
    user.save(update_fields=["password"])
    after_link(user, issued_by=None)
    for member in _memberships(user):
        action = f"Ended the password of {user}, which a link from {admin} had set"
        audit.record(member.study, action, by=None)


def _memberships(user: User) -> QuerySet[Member]:
    return user.memberships.exclude(status=Member.Status.REMOVED)


def _end(credentials: QuerySet[Any]) -> int:
    return credentials.filter(ended_at=None).update(ended_at=timezone.now())
