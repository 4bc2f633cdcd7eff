from django.urls import include, path

from eegportal.api import root as api

urlpatterns = [
    path("", include("eegportal.leaderboards.urls")),
    path("runs/", include("eegportal.runs.urls")),
    path("review/", include("eegportal.review.urls")),
    path("", include("eegportal.viewer.urls")),
    path("sweeps/", include("eegportal.sweeps.urls")),
    path("scans/", include("eegportal.scans.urls")),
    path("datasets/catalogue/", include("eegportal.catalogue.urls")),
    path("datasets/", include("eegportal.datasets.urls")),
    path("methods/", include("eegportal.methods.urls")),
    path("papers/", include("eegportal.papers.urls")),
    path("accounts/", include("eegportal.accounts.urls")),
    path("api/v1/", api.urls),
    path("", include("eegportal.portal.urls")),
]
