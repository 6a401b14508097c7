"""One stored detector: its accuracy, mistakes and history, pinning and downloads."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import path
from django.views.decorators.http import require_POST

from frontend.views.access import admin_page, back
from jobs.detectors import downloads, mistakes, versions
from jobs.models.detectors import Version
from labeling.models import Member

PER_PAGE = 12


def _find(me: Member, detector: int) -> Version:
    return get_object_or_404(versions.of_study(me.study), pk=detector)


@admin_page
def detail(request: HttpRequest, me: Member, detector: int) -> HttpResponse:
    version = _find(me, detector)
    kind = request.GET.get("kind", "")
    kind = kind if kind in mistakes.KINDS else ""
    page = Paginator(mistakes.listed(version, kind), PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "version": version,
        "choice": versions.choice(me.study),
        "kind": kind,
        "kinds": [
            (key, title, len(mistakes.listed(version, key)))
            for key, title in ({"": "All"} | mistakes.KINDS).items()
        ],
        "page": page,
        "mistakes": mistakes.with_windows(version, page),
        "history": versions.of_study(me.study).filter(method=version.method),
    }
    return TemplateResponse(request, "detectors/version.html", context)


@admin_page
@require_POST
def pin(request: HttpRequest, me: Member, detector: int, *, earlier: bool) -> HttpResponse:
    version = _find(me, detector)
    version = versions.previous(version) if earlier else version
    versions.pin(me.study, version, by=me.user)
    messages.success(request, f"Pinned {version}. It stays current until you unpin it.")
    return redirect("detector", me.study.slug, version.pk)


@admin_page
@require_POST
def unpin(request: HttpRequest, me: Member) -> HttpResponseBase:
    versions.pin(me.study, None, by=me.user)
    messages.success(request, "Unpinned. Cross-validation chooses the current detector again.")
    return back(request, me.study.slug)


@admin_page
def file(request: HttpRequest, me: Member, detector: int) -> HttpResponseBase:
    return downloads.detector(_find(me, detector))


@admin_page
def targets(request: HttpRequest, me: Member, detector: int) -> HttpResponseBase:
    return downloads.snapshot(_find(me, detector))


ONE = "studies/<slug:study>/detectors/<int:detector>/"
urlpatterns = [
    path(ONE, detail, name="detector"),
    path(f"{ONE}pin/", pin, {"earlier": False}, name="pin-detector"),
    path(f"{ONE}roll-back/", pin, {"earlier": True}, name="roll-back-detector"),
    path(f"{ONE}file/", file, name="detector-file"),
    path(f"{ONE}targets/", targets, name="detector-targets"),
    path("studies/<slug:study>/detectors/unpin/", unpin, name="unpin-detector"),
]
