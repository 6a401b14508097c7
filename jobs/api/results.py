from jobs.api import exports

urlpatterns = exports.urlpatterns
