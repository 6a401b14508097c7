"""The gallery in which an admin settles disputed windows."""

from django.core.paginator import Paginator
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import path
from django.views.decorators.http import require_POST

from frontend.views.access import admin_page, back
from frontend.views.quality.review_filters import FilterForm
from jobs.detectors import versions
from labeling import review
from labeling.errors import Refused
from labeling.models import Answer, Assignment, Member, Window

PER_PAGE = 24


@admin_page
def gallery(request: HttpRequest, me: Member) -> HttpResponse:
    form = FilterForm(request.GET, me.study)
    page = Paginator(_with_labels(form.windows()), PER_PAGE).get_page(request.GET.get("page"))
    asks_detector = request.GET.get("show") == "detector"
    context = {
        "form": form,
        "page": page,
        "answers": Answer.choices,
        "asks_detector": asks_detector,
        "detector": versions.current(me.study) if asks_detector else None,
    }
    return TemplateResponse(request, "quality/review.html", context)


@admin_page
@require_POST
def decide(request: HttpRequest, me: Member, window: int) -> HttpResponseBase:
    """The page's script asks for the tile alone."""
    decision = request.POST.get("decision", "")
    if decision in Answer.values:
        review.adjudicate(me, window, decision)
    elif decision == "withdraw":
        review.withdraw(me, window)
    elif decision == "gold":
        review.make_gold(me, window)
    else:
        raise Refused("Choose one of the three labels.")
    if "tile" not in request.POST:
        return back(request, me.study.slug)
    context = {"window": _with_labels(me.study.windows).get(pk=window), "answers": Answer.choices}
    return TemplateResponse(request, "quality/review_tile.html", context)


def _with_labels(windows: QuerySet[Window]) -> QuerySet[Window]:
    counted = Assignment.objects.counted().select_related("member__user").order_by("seat")
    return windows.prefetch_related(Prefetch("assignments", counted, to_attr="counted"))


urlpatterns = [
    path("studies/<slug:study>/review/", gallery, name="review"),
    path("studies/<slug:study>/review/<int:window>/", decide, name="decide"),
]
