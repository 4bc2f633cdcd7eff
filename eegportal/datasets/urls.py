from django.urls import path

from eegportal.datasets import views
from eegportal.datasets.views import importing as import_views

app_name = "datasets"
urlpatterns = [
    path("", views.dataset_list, name="list"),
    path("upload", import_views.upload, name="upload"),
    path("<int:pk>", views.detail, name="detail"),
    path("<int:pk>/review", import_views.review, name="review"),
    path("<int:pk>/cancel", import_views.cancel, name="cancel"),
    path("<int:pk>/discard", import_views.discard, name="discard"),
    path("<int:pk>/edit", views.edit, name="edit"),
    path("<int:pk>/delete", views.delete, name="delete"),
    path("<int:pk>/download", views.download, name="download"),
]
