"""Getting in without a mail server: invitations, one-time links and API tokens."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from labeling import audit, members
from labeling.errors import Refused
from labeling.models import Invitation, Member, SignInLink, Study, Token

INVITATION_LIFE = timedelta(days=7)
LINK_LIFE = timedelta(hours=24)


def account(username: str) -> User:
    """The account of that name, made without a password if it is new."""
    if user := User.objects.filter(username__iexact=username).first():
        return user
    user = User(username=username)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise Refused(f"“{username}” cannot be a user name. {error.messages[0]}") from error
    user.save()
    return user


@transaction.atomic
def owner(username: str) -> User:
    """An account that may create studies. It becomes the admin of any study that has none."""
    user = account(username)
    user.is_staff = True
    user.save(update_fields=["is_staff"])
    for study in Study.objects.exclude(members__role=Member.Role.ADMIN):
        members.add(study, user, role=Member.Role.ADMIN)
    return user


def invite(study: Study, *, role: str, note: str = "", by: User) -> str:
    audit.record(study, f"Invited {note or 'someone'} as {Member.Role(role).label}", by=by)
    expiry = timezone.now() + INVITATION_LIFE
    return Invitation.issue(study=study, role=role, note=note, expires_at=expiry)


@transaction.atomic
def accept(invitation: Invitation, user: User) -> Member:
    if members.of(user).filter(study=invitation.study).exists():
        raise Refused("You are in this study already. The link is still good for someone else.")
    invitation.end()
    return members.add(invitation.study, user, role=invitation.role, by=user)


def sign_in_link(user: User) -> str:
    return SignInLink.issue(user=user, expires_at=timezone.now() + LINK_LIFE)


def may_reset(admin: User, user: User) -> bool:
    """Whether taking over `user`'s account would give `admin` no rights that they lack."""
    administered = members.of(admin).filter(role=Member.Role.ADMIN).values("study")
    reaches_further = members.of(user).exclude(study__in=administered).exists()
    return not reaches_further and (admin.is_staff or not user.is_staff)


def reset_link(member: Member, *, by: User) -> str:
    if not may_reset(by, member.user):
        raise Refused(
            f"{member} has rights outside your studies, so only the server's operator can let "
            f"them back in, with `edgeworth link {member}`."
        )
    audit.record(member.study, f"Made a password link for {member}", by=by)
    expiry = timezone.now() + LINK_LIFE
    return SignInLink.issue(user=member.user, issued_by=by, expires_at=expiry)


@transaction.atomic
def redeem(link: SignInLink) -> User:
    # Asked again, because the user may have joined another study since the link was made.
    if link.issued_by and not may_reset(link.issued_by, link.user):
        raise Refused("This link is no longer valid. Ask for a new one.")
    link.end()
    return link.user


def issue_token(user: User, *, name: str) -> str:
    return Token.issue(user=user, name=name)
