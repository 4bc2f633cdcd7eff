from typing import Any

from django import forms

from analysis.detection.detector import seizure_class
from analysis.detection.events import LONGEST_MIN_DURATION
from analysis.evaluation.tasks import Task
from eegportal.runs.models import NAME_LENGTH, Run


class ScanForm(forms.Form):
    file = forms.FileField(
        label="Recording",
        help_text="An EDF, BDF, FIF or EEGLAB file, or a zip of one recording's files, as "
        "BrainVision, Nihon Kohden, Persyst and Nicolet have.",
        widget=forms.FileInput({"accept": ".edf,.bdf,.fif,.set,.zip"}),
    )
    channel = forms.CharField(
        required=False,
        max_length=40,
        help_text="Needed if the recording has several.",
        widget=forms.TextInput({"list": "channels", "autocomplete": "off"}),
    )
    seizure_class = forms.ChoiceField(help_text="Which of the run's classes is the seizure.")
    reference = forms.FileField(
        label="Reference annotations",
        required=False,
        help_text="A BIDS events.tsv, or a corpus's own seizure list.",
    )
    seizure_labels = forms.CharField(
        required=False,
        max_length=1000,
        help_text="Only if the annotations call a seizure something unusual. Separate labels by "
        "commas, and write “begins > ends” where two annotations mark one seizure.",
    )
    name = forms.CharField(
        required=False,
        max_length=NAME_LENGTH,
        help_text="By default the file's name. Give another if that identifies a person.",
    )
    trust_size = forms.BooleanField(label="Read a file that is cut short", required=False)

    def __init__(self, run: Run, *args: Any) -> None:
        super().__init__(*args)
        if run.dataset.is_corpus:
            del self.fields["channel"], self.fields["seizure_class"]
            return
        classes: Any = self.fields["seizure_class"]
        classes.choices = list(zip(run.classes, run.class_labels, strict=True))
        classes.initial = seizure_class(Task.parse(run.task, run.dataset.classes))


class RuleForm(forms.Form):
    threshold = forms.FloatField(
        required=False, min_value=0, max_value=1, widget=forms.NumberInput({"step": 0.05})
    )
    min_duration = forms.FloatField(
        label="Minimum duration (s)", required=False, min_value=0, max_value=LONGEST_MIN_DURATION
    )
