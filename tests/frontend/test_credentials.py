"""When each credential ends: the table in docs/security.md, and the ways round it."""

import io
from datetime import timedelta

import pytest
from axes.models import AccessAttempt, AccessLog
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from jobs.engine import scheduler
from labeling.administration import studies
from labeling.models import Invitation, Label, SignInLink, Token
from labeling.people import accounts, members
from tests.factories import give, make_member, take
from tests.frontend.test_accounts import NEW_PASSWORD, PASSWORD, join, reset_link, secret

OLD_PASSWORD = "the old passphrase"
EVENTS = ("nothing", "pause", "remove", "demote", "reset", "change")
# What an admin's credential still does in the study after each event.
TABLE = {
    "cookie": "writes reads - labels - -",
    "token": "writes reads - labels - -",
    "sign-in link": "writes reads - labels - -",
    "password link for them": "writes reads - labels - -",
    "password link by them": "labels - - - - -",
    "invitation by them": "admits - - - - -",
    "lease": "held - - held held held",
}


def manage(client, member, action):
    return client.post(f"/studies/nsw/team/{member.pk}/manage/", {"action": action}, follow=True)


def invite(client, slug="nsw", role="ra"):
    return secret(client.post(f"/studies/{slug}/team/", {"role": role}, follow=True))


def with_token(client):
    key = secret(client.post("/account/tokens/", follow=True))
    return APIClient(headers={"Authorization": f"Token {key}"})


def through(link, password=PASSWORD):
    client = Client()
    client.post(link, {"new_password1": password, "new_password2": password})
    return client


def with_password(name, password=PASSWORD):
    client = Client()
    client.post("/account/sign-in/", {"username": name, "password": password})
    return client


def power(client, slug="nsw"):
    def gets(method, route):
        url = f"/api/v1/studies/{slug}/{route}/"
        return getattr(client, method)(url, content_type="application/json").status_code < 300

    if gets("get", "progress"):
        return "writes" if gets("post", "gold/next") else "reads"
    return "labels" if gets("post", "next") else "-"


@pytest.fixture
def anna(study, admin):
    """A second admin, with a password."""
    member = make_member(study, "anna", role="admin")
    member.user.set_password(OLD_PASSWORD)
    member.user.save()
    return member


@pytest.fixture
def hold(signed_in, admin, anna, ra):
    """`hold(kind)`: get one of Anna's credentials, and a function that tries it."""

    def get(kind):
        hers = signed_in(anna)
        if kind == "lease":
            turn = anna.assignments.filter(pk=take(anna).pk)
            return lambda: "held" if turn.get().seat else "-"
        if kind in ("cookie", "token"):
            client = hers if kind == "cookie" else with_token(hers)
            return lambda: power(client)
        if kind == "sign-in link":
            url, client = f"/account/link/{accounts.sign_in_link(anna.user)}/", Client()
            return lambda: client.get(url) and power(client)
        if kind == "invitation by them":
            link = invite(hers)
            return lambda: "admits" if join(link, "new")[1].status_code == 302 else "-"
        link = reset_link(hers, ra) if "by them" in kind else reset_link(signed_in(admin), anna)
        return lambda: power(through(link))

    return get


@pytest.fixture
def happen(signed_in, admin, anna):
    def event(name):
        if name in ("pause", "remove"):
            manage(signed_in(admin), anna, f"{name}d")
        elif name == "demote":
            call_command("member", "nsw", "anna", "--role", "ra", stdout=io.StringIO())
        elif name == "reset":
            through(reset_link(signed_in(admin), anna))
        elif name == "change":
            signed_in(anna).post("/account/", {"old_password": OLD_PASSWORD, **NEW_PASSWORD})

    return event


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("kind", TABLE)
def test_each_credential_after_each_event(hold, happen, kind, event):
    attempt = hold(kind)
    happen(event)
    assert attempt() == TABLE[kind].split()[EVENTS.index(event)]


@pytest.mark.parametrize("event", ["pause", "remove", "demote"])
def test_what_an_admin_handed_out_does_not_come_back_with_them(hold, happen, anna, event):
    attempts = [hold("invitation by them"), hold("password link by them")]
    happen(event)
    members.set_status(members.add(anna.study, anna.user, role="admin"), "active", by=None)
    assert [attempt() for attempt in attempts] == ["-", "-"]


def test_other_admins_and_other_studies_are_untouched(signed_in, happen, admin, anna, outsider):
    make_member(outsider.study, "anna", role="admin")
    links = [invite(signed_in(admin)), invite(signed_in(anna), "other")]
    token = with_token(signed_in(anna))
    happen("remove")
    assert [Client().get(link).status_code for link in links] == [200, 200]
    assert power(token, "other") == "writes"


def test_a_password_set_outside_the_pages_ends_tokens_but_a_stronger_hash_does_not(
    api, anna, settings
):
    token = api(anna)
    weak = make_password(OLD_PASSWORD, salt="short")
    User.objects.filter(pk=anna.user_id).update(password=weak)
    with_password("anna", OLD_PASSWORD)
    assert User.objects.get(pk=anna.user_id).password != weak
    assert power(token) == "writes"
    anna.user.set_password(PASSWORD)  # as `changepassword` does
    anna.user.save()
    assert power(token) == "-"


def test_a_first_password_spares_tokens_and_invitations_unless_a_link_set_it(
    signed_in, api, admin, ra
):
    client, tokens = signed_in(admin), [api(admin), api(ra)]
    invitation = invite(client)
    client.post("/account/", NEW_PASSWORD)
    through(reset_link(client, ra))
    assert [power(token) for token in tokens] == ["writes", "-"]
    assert Client().get(invitation).status_code == 200


@pytest.mark.parametrize("stop", ["paused", "set_aside"])
def test_a_stopped_ra_cannot_rewrite_a_label(signed_in, api, admin, ra, stop):
    url = f"/api/v1/assignments/{give(take(ra), 'cycling').pk}/"
    manage(signed_in(admin), ra, stop)
    assert api(ra).put(url, {"label": "cycling"}).status_code == 200  # a replay is no change
    refused = api(ra).put(url, {"label": "maybe"})
    assert (refused.status_code, refused.json()["error"]["code"]) == (409, "paused")
    assert Label.objects.get().value == "cycling"


def test_a_paused_admin_stays_paused_and_starts_no_study(signed_in, happen, anna):
    happen("pause")
    manage(signed_in(anna), anna, "active")
    assert signed_in(anna).post("/new-study/", {"name": "Mine"}).status_code == 403
    happen("demote")
    anna.refresh_from_db()
    assert anna.status == "paused"


@pytest.mark.parametrize("action", ["paused", "removed"])
def test_a_study_keeps_an_admin_who_can_act(signed_in, happen, admin, action):
    happen("pause")
    assert "only admin" in manage(signed_in(admin), admin, action).text


def test_a_removed_member_needs_a_new_invitation(signed_in, admin, ra):
    held = invite(signed_in(admin))
    manage(signed_in(admin), ra, "removed")
    client = signed_in(ra)
    assert "removed" in client.post(held, follow=True).text
    assert power(client) == "-"
    client.post(invite(signed_in(admin)))
    assert power(client) == "labels"


def test_a_removed_member_cannot_return_as_an_admin_under_a_new_name(signed_in, admin, anna):
    for_admin, for_ra = (invite(signed_in(admin), role=role) for role in ("admin", "ra"))
    page = manage(signed_in(admin), anna, "removed").text
    assert "for admins have ended" in page and "Withdraw any invitation for an RA" in page
    join(for_admin, "anna2")
    join(for_ra, "newcomer")
    assert str(admin.study.members.get(user__username__in=["anna2", "newcomer"])) == "newcomer"


def test_an_admin_who_opens_a_password_link_stays_themselves(signed_in, admin, anna):
    client = signed_in(admin)
    link = reset_link(client, anna)
    assert "This link is for anna" in client.get(link).text
    client.post(link, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert client.session["_auth_user_id"] == str(admin.user.pk)
    assert power(with_password("anna")) == "-"
    assert power(through(link)) == "writes"


def test_no_password_link_for_oneself_or_a_removed_member(signed_in, admin, ra):
    manage(signed_in(admin), ra, "removed")
    assert [reset_link(signed_in(admin), member) for member in (admin, ra)] == [None, None]


@pytest.fixture
def taken(signed_in, admin, anna):
    """Every way in that the admin has, having used Anna's password link themselves."""
    session = through(reset_link(signed_in(admin), anna))
    token = with_token(session)
    return lambda slug: {power(way, slug) for way in (session, token, with_password("anna"))}


def test_a_password_link_never_reaches_a_study_that_a_command_adds(taken, outsider):
    assert taken("nsw") == {"writes"}
    out = io.StringIO()
    call_command("member", "other", "anna", "--role", "admin", stdout=out)
    assert taken("other") == {"-"}
    anna = Client()
    anna.get(out.getvalue().split()[-1])
    assert power(anna, "other") == "writes"


@pytest.mark.parametrize("way", ["invitation", "new study"])
def test_who_goes_beyond_the_links_admin_stays_in_and_chooses_a_password(
    taken, signed_in, outsider, way
):
    anna, slug = with_password("anna"), "other" if way == "invitation" else "own"
    url = invite(signed_in(outsider), "other", "admin") if way == "invitation" else "/new-study/"
    page = anna.post(url, {"name": "Own"}, follow=True)
    assert taken(slug) == {"-"}
    assert "Choose a new password" in page.text
    anna.post("/account/", {"new_password1": OLD_PASSWORD, "new_password2": OLD_PASSWORD})
    assert power(with_password("anna", OLD_PASSWORD), slug) == "writes"


def test_a_password_link_does_not_make_its_admin_an_owner(taken):
    accounts.owner("anna")
    assert taken("nsw") == {"-"}


def test_a_password_link_ends_with_its_admin_however_far_it_was_passed_on(
    taken, signed_in, study, admin, ra
):
    as_anna = with_password("anna")
    invitation, as_ra = invite(as_anna), through(reset_link(as_anna, ra))
    page = manage(signed_in(make_member(study, "third", role="admin")), admin, "removed")
    assert taken("nsw") | {power(as_ra), power(with_password("ra1"))} == {"-"}
    assert Client().get(invitation).status_code == 410
    assert "new password link: anna, ra1" in page.text


def test_a_password_from_the_operators_link_owes_nothing_to_an_admin(taken, admin, anna):
    client = Client()
    client.get(f"/account/link/{accounts.sign_in_link(anna.user)}/")
    client.post("/account/", {"new_password1": OLD_PASSWORD, "new_password2": OLD_PASSWORD})
    members.set_status(admin, "removed", by=None)
    assert power(with_password("anna", OLD_PASSWORD)) == "writes"


def test_a_study_that_both_owners_get_ends_nothing(signed_in, admin, anna):
    for name in ("anna", "admin"):
        accounts.owner(name)
    admin.user.refresh_from_db()
    session = through(reset_link(signed_in(anna), admin))
    studies.create(slug="both")
    assert power(session, "both") == "writes"


def test_the_scheduler_purges_what_has_expired_and_nothing_else(signed_in, admin, ra):
    def use_the_site():
        client = signed_in(admin)
        invite(client), with_token(client), reset_link(client, ra), with_password("nobody")
        return client

    long_ago = timezone.now() - timedelta(days=31)
    tables = {Invitation: "expires_at", SignInLink: "expires_at", Token: "ended_at"}
    tables |= {Session: "expire_date", AccessLog: "attempt_time"}
    use_the_site()
    for model, field in tables.items():
        model.objects.update(**{field: long_ago})
    client = use_the_site()
    with_password("nobody0")
    AccessAttempt.objects.filter(username="nobody0").update(attempt_time=long_ago)
    scheduler.tick()
    assert [model.objects.count() for model in (*tables, AccessAttempt)] == [1] * 6
    assert power(client) == "writes"


def test_a_token_made_after_a_password_ended_ends_with_the_next_one(signed_in, admin, anna):
    intruder = through(reset_link(signed_in(admin), anna))
    manage(intruder, admin, "remove")  # which ends Anna's password, and keeps this session
    token = with_token(intruder)
    assert power(token) == "writes"
    hers = Client()
    hers.get(f"/account/link/{accounts.sign_in_link(anna.user)}/")
    hers.post("/account/", {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD})
    assert [power(client) for client in (hers, intruder, token)] == ["writes", "-", "-"]
