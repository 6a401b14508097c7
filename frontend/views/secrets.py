from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")


def show_once(request: HttpRequest, caption: str, secret: str) -> None:
    """Show a key or link on the next page, with a button to copy it."""
    messages.info(request, caption, extra_tags=secret)


def show_link(request: HttpRequest, caption: str, name: str, key: str) -> None:
    """Show a link that is meant for someone else."""
    address = _link(request, name, key)
    show_once(request, caption, address)
    if urlsplit(address).hostname in THIS_COMPUTER:
        messages.warning(
            request,
            "This link works only on this computer. For people elsewhere, run Edgeworth on a "
            "server that they can reach: see “Deployment” in the manual.",
        )


def _link(request: HttpRequest, name: str, key: str) -> str:
    path = reverse(name, args=[key])
    if settings.EDGEWORTH_URL:
        return f"{settings.EDGEWORTH_URL}{path}"
    return request.build_absolute_uri(path)
