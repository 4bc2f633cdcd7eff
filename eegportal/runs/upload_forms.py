"""The upload page's forms, as a corpus needs them."""

from collections.abc import Mapping
from typing import Any

from django import forms

from analysis.detection import protocols
from eegportal.datasets.models import Dataset
from eegportal.runs.forms import BoardForm, DatasetField, UploadForm


class CorpusBoardForm(BoardForm):
    protocol = forms.ChoiceField(
        choices=[(each.name, each.title) for each in protocols.PROTOCOLS.values() if not each.leak],
        error_messages={"invalid_choice": "An outside detector needs one of these protocols."},
    )
    train_on = DatasetField(
        Dataset.objects.ready().filter(kind=Dataset.Kind.RECORDINGS),
        label="Trained on",
        required=False,
        empty_label="This corpus",
        help_text="Another corpus, under Transfer.",
    )

    def __init__(self, query: Mapping[str, Any]) -> None:
        super().__init__(query)
        del self.fields["task"]
        other = query.get("train_on")
        default = protocols.protocol(None, transfers=bool(other)).name
        self.data = {**self.data, "train_on": other, "protocol": query.get("protocol") or default}


class EventsForm(UploadForm):
    file = forms.FileField(label="Events", widget=forms.FileInput({"accept": ".zip"}))
