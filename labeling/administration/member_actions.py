"""What an admin can do to a member. The Team page and the API both offer all of ACTIONS."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.contrib.auth.models import User

from labeling import deadlocks
from labeling.administration import studies
from labeling.errors import Refused
from labeling.models import Member
from labeling.people import accounts, members
from labeling.serving import gate


@dataclass(frozen=True)
class Outcome:
    message: str = ""  # what the admin should know, beyond what the member's row shows
    reset_key: str = ""


@deadlocks.retried
def act(member: Member, action: str, *, by: User) -> Outcome:
    if action not in ACTIONS:
        raise Refused("Choose what to do.")
    member.refresh_from_db()
    return ACTIONS[action](member, by)


def _set_status(status: str, member: Member, by: User) -> Outcome:
    return _locked_out(members.set_status(member, status, by=by), by)


def _remove(member: Member, by: User) -> Outcome:
    unused = accounts.open_invitations(member.study)
    for_admins = unused.filter(role=Member.Role.ADMIN).exists()
    notes = [_set_status(Member.Status.REMOVED, member, by).message]
    if for_admins:
        notes.append(f"The unused invitations for admins have ended, in case {member} has one.")
    if unused.exists():
        notes.append(
            f"Withdraw any invitation for an RA that {member} may have: it would let them in "
            "under a new name."
        )
    return Outcome(" ".join(filter(None, notes)))


def _set_role(role: str, member: Member, by: User) -> Outcome:
    return _locked_out(members.set_role(member, role, by=by), by)


def _locked_out(users: list[User], by: User) -> Outcome:
    if names := ", ".join(user.username for user in users if user != by):
        reason = "A password ends when the admin whose link set it no longer runs the study."
        return Outcome(f"{reason} These people need a new password link: {names}.")
    return Outcome()


def _waive(member: Member, by: User) -> Outcome:
    members.waive_gate(member, by=by)
    return Outcome()


def _grant_rounds(member: Member, by: User) -> Outcome:
    gate.grant_rounds(member, by=by)
    return Outcome()


def _set_aside(aside: bool, member: Member, by: User) -> Outcome:
    studies.set_aside(member, aside, by=by)
    outcome = "set aside, and their windows are open" if aside else "counted"
    return Outcome(f"The labels of {member} are {outcome} again.")


def _reset(member: Member, by: User) -> Outcome:
    message = f"With this link {member} can set a new password, once, within 24 hours."
    return Outcome(message, reset_key=accounts.reset_link(member, by=by))


ACTIONS: dict[str, Callable[[Member, User], Outcome]] = {
    "pause": partial(_set_status, Member.Status.PAUSED),
    "remove": _remove,
    "resume": partial(_set_status, Member.Status.ACTIVE),
    "make_admin": partial(_set_role, Member.Role.ADMIN),
    "make_ra": partial(_set_role, Member.Role.RA),
    "waive": _waive,
    "grant_rounds": _grant_rounds,
    "set_aside": partial(_set_aside, True),
    "restore": partial(_set_aside, False),
    "reset": _reset,
}
