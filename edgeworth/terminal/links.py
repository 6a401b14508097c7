"""Sign-in links for a terminal, where no request says what the site's address is."""

from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.urls import reverse

from labeling.people import accounts

DEFAULT_PORT = 8000


def _last_served() -> Path:
    return settings.EDGEWORTH_HOME / "address"


def remember_address(address: str) -> None:
    _last_served().write_text(address, "utf-8")


def site_address() -> str:
    if settings.EDGEWORTH_URL:
        return settings.EDGEWORTH_URL
    path = _last_served()
    return path.read_text("utf-8") if path.exists() else f"http://127.0.0.1:{DEFAULT_PORT}"


def sign_in_url(user: User) -> str:
    return site_address() + reverse("sign-in-link", args=[accounts.sign_in_link(user)])
