"""The Results and Export areas."""

from frontend.views.results import classify, exports, sections, stations

urlpatterns = (
    classify.urlpatterns + stations.urlpatterns + sections.urlpatterns + exports.urlpatterns
)
