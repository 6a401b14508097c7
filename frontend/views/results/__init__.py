from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import path

from frontend.views.access import admin_page
from frontend.views.results import exports
from labeling.models import Member


@admin_page
def page(request: HttpRequest, me: Member) -> HttpResponse:
    return TemplateResponse(request, "study/base.html")


urlpatterns = [
    path("studies/<slug:study>/results/", page, name="results"),
    *exports.urlpatterns,
]
