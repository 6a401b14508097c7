from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse


def show_once(request: HttpRequest, caption: str, secret: str) -> None:
    """Show a key or link on the next page, with a button to copy it."""
    messages.info(request, caption, extra_tags=secret)


def link(request: HttpRequest, name: str, key: str) -> str:
    path = reverse(name, args=[key])
    if settings.EDGEWORTH_URL:
        return f"{settings.EDGEWORTH_URL}{path}"
    return request.build_absolute_uri(path)
