"""The Detectors area, and the dashboard's accuracy panel."""

from frontend.views.detectors import evaluate, overview, version
from frontend.views.detectors.panel import accuracy_panel

__all__ = ["accuracy_panel", "urlpatterns"]

urlpatterns = overview.urlpatterns + version.urlpatterns + evaluate.urlpatterns
