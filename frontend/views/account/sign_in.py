"""Ways in: a password, a one-time link, a password link, an invitation."""

from typing import cast

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.forms import AuthenticationForm, SetPasswordForm, UserCreationForm
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, LogoutView
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from frontend.views.access import stay_signed_in
from frontend.views.errors import error_response
from labeling.errors import Refused
from labeling.models import Invitation, SignInLink
from labeling.people import accounts, members, usernames

CAME_BY_LINK = "came_by_link"  # a session that may set a password without knowing the old one


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That name and password do not match.",
    }

    def clean_username(self) -> str:
        return usernames.for_sign_in(self.cleaned_data["username"])


class JoinForm(UserCreationForm):
    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        self.fields["username"].help_text = "Letters, digits and @ . + - _"
        self.fields["password1"].help_text = "At least 8 characters, and not a common password."
        self.fields["password2"].help_text = ""

    def clean_username(self) -> str:
        if usernames.alike(name := self.cleaned_data["username"]):
            raise ValidationError("A user with that name already exists.")
        return name


@never_cache
@require_GET
def by_link(request: HttpRequest, key: str) -> HttpResponse:
    link = SignInLink.matching(key).filter(issued_by=None).first()
    if link is None:
        return _spent(request, "For a new one, run “edgeworth link NAME” on the server.")
    try:
        user = accounts.redeem(link)
    except Refused as refusal:
        return _spent(request, str(refusal))
    response = _enter(request, user)
    request.session[CAME_BY_LINK] = True
    return response


@never_cache
def reset(request: HttpRequest, key: str) -> HttpResponse:
    # Used up by the form, not by the visit: chat programs open links to preview them.
    link = SignInLink.matching(key).first()
    if link is None:
        return _spent(request, "Ask your study's admin for a new one.")
    if request.user.is_authenticated and request.user != link.user:
        # Most likely the admin who made it, and who would be choosing the other's password.
        return render(request, "account/reset.html", {"name": link.user.username}, status=403)
    form = SetPasswordForm(link.user, request.POST or None)
    if form.is_valid():
        try:
            user = accounts.reset_password(link, form.cleaned_data["new_password1"])
        except Refused as refusal:
            return _spent(request, str(refusal))
        return _enter(request, user)
    return render(request, "account/reset.html", {"form": form, "name": link.user.username})


@never_cache
def join(request: HttpRequest, key: str) -> HttpResponseBase:
    invitation = Invitation.matching(key).select_related("study").first()
    if invitation is None:
        advice = "If you have joined already, go to your studies. If not, ask for a new link."
        return _spent(request, advice)
    signed_in = request.user.is_authenticated
    form = None if signed_in else JoinForm(request.POST or None)
    if request.method == "POST" and (form is None or form.is_valid()):
        try:
            with transaction.atomic():
                user = form.save() if form else cast(User, request.user)
                accounts.accept(invitation, user)
        except Refused as refusal:
            messages.error(request, str(refusal))
        else:
            if form:
                _enter(request, user)
            return stay_signed_in(request, redirect("study", invitation.study.slug))
    return render(request, "account/join.html", {"form": form, "invitation": invitation})


def _enter(request: HttpRequest, user: User) -> HttpResponse:
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    slugs = list(members.of(user).values_list("study__slug", flat=True)[:2])
    return redirect("study", slugs[0]) if len(slugs) == 1 else redirect("home")


def _spent(request: HttpRequest, advice: str) -> HttpResponse:
    message = f"Links work once, and only for a few days at most. {advice}"
    return error_response(request, 410, "link_used", "This link no longer works", message)


urlpatterns = [
    path(
        "account/sign-in/",
        LoginView.as_view(template_name="account/sign_in.html", form_class=SignInForm),
        name="sign-in",
    ),
    path("account/sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/link/<slug:key>/", by_link, name="sign-in-link"),
    path("account/reset/<slug:key>/", reset, name="reset"),
    path("account/join/<slug:key>/", join, name="join"),
]
