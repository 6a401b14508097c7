"""Size and rate limits, applied before a request's body is read."""

import time
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponseBase

from frontend.views.errors import error_response

ANONYMOUS_POSTS_A_MINUTE = 300  # from one address, which a whole class may share


def client_address(request: HttpRequest) -> str:
    """The address that our own proxy saw; earlier hops are the client's word only."""
    forwarded = request.headers.get("X-Forwarded-For")
    if forwarded and settings.SECURE_PROXY_SSL_HEADER:
        return forwarded.rpartition(",")[2].strip()
    return str(request.META.get("REMOTE_ADDR", ""))


class RequestLimits:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # Only pages of a study take files; the ones open to anybody get no room for them.
        is_account_page = request.path.startswith("/account/")
        takes_files = request.content_type == "multipart/form-data" and "/studies/" in request.path
        limit = (
            settings.EDGEWORTH_MAX_UPLOAD_BYTES
            if takes_files and not is_account_page
            else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        )
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > limit:
            message = f"This request is larger than the limit of {limit / 2**20:,.1f} MB."
            return error_response(request, 413, "too_large", "Too large", message)
        if is_account_page and request.method == "POST" and _too_often(request):
            message = "Too many requests came from this address. Try again in a minute."
            return error_response(request, 429, "throttled", "Please wait", message)
        return self.get_response(request)


def _too_often(request: HttpRequest) -> bool:
    key = f"posts:{hash(client_address(request))}:{time.time() // 60}"
    cache.add(key, 0, timeout=120)
    return cache.incr(key) > ANONYMOUS_POSTS_A_MINUTE
