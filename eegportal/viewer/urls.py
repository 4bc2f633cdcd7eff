from django.urls import path

from eegportal.viewer import views

app_name = "viewer"
urlpatterns = [
    path("datasets/<int:pk>/eeg", views.recording, name="recording"),
    path("datasets/<int:pk>/eeg/samples", views.samples, name="samples"),
    path("datasets/<int:pk>/eeg/scores", views.scores, name="scores"),
]
