from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import path

from frontend.views.access import admin_page
from labeling.models import Member, Study


@admin_page
def page(request: HttpRequest, me: Member) -> HttpResponse:
    return TemplateResponse(request, "study/base.html")


def accuracy_panel(study: Study) -> dict[str, object]:
    return {}


urlpatterns = [
    path("studies/<slug:study>/detectors/", page, name="detectors"),
]
