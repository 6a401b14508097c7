"""What the views that answer with a file share."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from labeling.api.base import StudyView

CONTENT_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "parquet": "application/vnd.apache.parquet",
    "dta": "application/x-stata-dta",
    "tex": "application/x-tex",
    "svg": "image/svg+xml",
    "html": "text/html",
    "zip": "application/zip",
}


def files(*suffixes: str) -> dict[tuple[int, str], Any]:
    """The `responses` of a schema."""
    return {(200, CONTENT_TYPES[suffix]): OpenApiTypes.BINARY for suffix in suffixes}


class DownloadView(StudyView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """The address names the format, whatever the Accept header says. Errors are JSON."""
        return super().perform_content_negotiation(request, force=True)

    def file(
        self, name: str, suffix: str, content: str | bytes | Iterator[bytes]
    ) -> HttpResponseBase:
        marks = ["simulated"] * self.study.simulated
        filename = f"{'-'.join([self.study.slug, *marks, name])}.{suffix}"
        kind = HttpResponse if isinstance(content, str | bytes) else StreamingHttpResponse
        charset = "; charset=utf-8" * CONTENT_TYPES[suffix].startswith("text/")
        response = kind(content, content_type=CONTENT_TYPES[suffix] + charset)
        response["Content-Disposition"] = str(content_disposition_header(True, filename))
        response["Cache-Control"] = "private, no-store"
        return response
