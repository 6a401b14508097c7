"""Errors, as a page for people and in the API's shape for programs."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from labeling.api import errors


def error_response(
    request: HttpRequest, status: int, code: str, title: str, message: str
) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(errors.body(code, message), status=status)
    # Rendered without the request, because its session may be what failed.
    page = render_to_string("errors/error.html", {"title": title, "message": message})
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = (
        "The request was malformed or too large, or it came to an address other than the one "
        "that this server is set up for (EDGEWORTH_URL)."
    )
    return error_response(request, 400, "bad_request", "That did not work", message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = str(exception) or "You are not allowed to do that."
    return error_response(request, 403, "permission_denied", "Not allowed", message)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "Nothing was changed. Go back, reload the page and try again."
    return error_response(request, 403, "stale_form", "This form has expired", message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing at this address, or it belongs to a study that you are not in."
    return error_response(request, 404, "not_found", "Not found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    message = "Try again in a moment. If it goes on, the server's log says why."
    return error_response(request, 500, "server_error", "Something went wrong", message)
