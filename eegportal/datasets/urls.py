from django.urls import path

from eegportal.datasets import views
from eegportal.datasets.views import importing

app_name = "datasets"
urlpatterns = [
    path("", views.dataset_list, name="list"),
    path("upload", importing.upload, name="upload"),
    path("folder", importing.folder, name="folder"),
    path("<int:pk>", views.detail, name="detail"),
    path("<int:pk>/review", importing.review, name="review"),
    path("<int:pk>/cancel", importing.cancel, name="cancel"),
    path("<int:pk>/discard", importing.discard, name="discard"),
    path("<int:pk>/edit", views.edit, name="edit"),
    path("<int:pk>/delete", views.delete, name="delete"),
    path("<int:pk>/download", views.download, name="download"),
]
