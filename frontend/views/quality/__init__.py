"""The admin's pages on the labels: whether they are good, who gave them, and what they cost."""

from frontend.views.quality import agreement, audit, cost, rater, review

urlpatterns = [
    *agreement.urlpatterns,
    *audit.urlpatterns,
    *cost.urlpatterns,
    *rater.urlpatterns,
    *review.urlpatterns,
]
