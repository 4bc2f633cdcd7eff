from django.urls import path

from eegportal.runs import views
from eegportal.runs.views import cancellation as cancellation_views
from eegportal.runs.views import deletion as deletion_views
from eegportal.runs.views import external as external_views

app_name = "runs"
urlpatterns = [
    path("", views.run_list, name="list"),
    path("new", views.new, name="new"),
    path("upload", external_views.upload, name="upload"),
    path("cancel", cancellation_views.cancel_matching, name="cancel-matching"),
    path("delete", deletion_views.delete_matching, name="delete-matching"),
    path("<int:pk>", views.detail, name="detail"),
    path("<int:pk>/cancel", views.cancel, name="cancel"),
    path("<int:pk>/delete", deletion_views.delete, name="delete"),
    path("<int:pk>/star", views.star, name="star"),
    path("<int:pk>/archive", views.archive, {"archived": True}, name="archive"),
    path("<int:pk>/restore", views.archive, {"archived": False}, name="restore"),
    path("<int:pk>/untag/<int:tag>", views.untag, name="untag"),
    path("<int:pk>/comments/<int:comment>/delete", views.delete_comment, name="delete-comment"),
    path("<int:pk>/again", views.again, name="again"),
    path("<int:pk>/predictions.csv", views.predictions, name="predictions"),
]
