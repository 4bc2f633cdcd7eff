from django.urls import path

from eegportal.catalogue import views

app_name = "catalogue"
urlpatterns = [
    path("", views.index, name="index"),
    path("downloads/<int:pk>/cancel", views.cancel, name="cancel"),
    path("downloads/<int:pk>/discard", views.discard, name="discard"),
]
