from django.urls import include, path

AREAS = [
    "sign_in",
    "account",
    "studies",
    "imports",
    "gold",
    "instructions",
    "team",
    "label",
    "quality",
    "detectors",
    "results",
    "jobs",
    "settings",
]

urlpatterns = [path("", include(f"frontend.views.{area}")) for area in AREAS]
