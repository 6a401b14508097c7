from django.http import Http404, HttpResponseBase
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from jobs.api.downloads import DownloadView, files
from jobs.results import EXPORTS
from labeling import audit


class ExportOptions(serializers.Serializer):
    pseudonyms = serializers.BooleanField(default=False, help_text="Replace the raters' names.")


class Export(DownloadView):
    """The study's data, streamed. Only windows come as JSON, in the replication package's form."""

    @extend_schema(
        parameters=[
            ExportOptions,
            OpenApiParameter("name", str, "path", enum=list(EXPORTS)),
            OpenApiParameter("suffix", str, "path", enum=list(EXPORTS["windows"])),
        ],
        responses=files(*EXPORTS["windows"]),
    )
    def get(self, request: Request, study: str, name: str, suffix: str) -> HttpResponseBase:
        from jobs.results import exports  # Arrow and Polars are slow to load

        if suffix not in EXPORTS.get(name, ()):
            raise Http404("There is no such export.")
        options = ExportOptions(data=request.query_params)
        options.is_valid(raise_exception=True)
        content = exports.stream(self.study, name, suffix, **options.validated_data)
        audit.record(self.study, f"Exported {name}.{suffix}", by=self.member.user)
        return self.file(name, suffix, content)


urlpatterns = [
    path(
        "studies/<slug:study>/exports/<slug:name>.<slug:suffix>",
        Export.as_view(),
        name="api-export",
    ),
]
