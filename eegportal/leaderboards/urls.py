from django.urls import path

from eegportal.leaderboards import overview_views, views

app_name = "leaderboards"
urlpatterns = [
    path("", views.board, name="board"),
    path("overview", overview_views.overview, name="overview"),
]
