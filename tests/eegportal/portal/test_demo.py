from uuid import uuid4

import pytest

from analysis.papers import papers
from analysis.readers.folders.bonn import CITATION
from eegportal.datasets import acts, bonn
from eegportal.datasets.download import DownloadError
from eegportal.datasets.models import Dataset
from eegportal.jobs.worker import perform_next
from eegportal.leaderboards import forms
from eegportal.papers.models import Replication
from eegportal.portal import demo
from eegportal.portal.models import DemoCorpus
from eegportal.runs.models import Run
from tests.support import shared_path


def load(user):
    said = []
    demo.load_demo(user, said.append)
    return "\n".join(said)


def test_bonn_is_cited_once_and_its_boards_are_queued_in_order(user, settings):
    settings.BONN = shared_path("data/bonn.zip")
    assert CITATION in load(user)
    assert load(user) == ""
    assert Dataset.objects.get().segments == 500
    jobs = sorted([*Run.objects.all(), *Replication.objects.all()], key=lambda job: job.created_at)
    assert [(job.protocol, job.task, job.method_slug) for job in jobs[:5]] == [
        ("grouped", "A-B-C-D-E", paper.presets[0].slug) for paper in papers().values()
    ]
    assert [(job.paper, job.method_slug) for job in jobs if isinstance(job, Replication)] == [
        (key, paper.headline.preset.slug) for key, paper in papers().items()
    ]
    assert [(job.protocol, job.task, job.method_slug) for job in jobs[-16:]] == [
        (protocol, task, slug)
        for protocol, task in (
            ("grouped", "A-B-C-D-E"),
            ("grouped", "AB-CD-E"),
            ("grouped", "ABCD-E"),
            ("kfold", "A-B-C-D-E"),
        )
        for slug in ("extra-trees", "gradient-boosting", "minirocket-ridge", "ensemble")
    ]
    assert DemoCorpus.objects.get().created_at > jobs[-1].created_at
    assert {job.priority for job in jobs} == {DemoCorpus.objects.get().priority}
    runs = list(Run.objects.values_list("protocol", "task", "method_slug"))
    assert len(runs) == len(set(runs))
    assert set(runs) >= {
        (protocol, task, paper.presets[0].slug)
        for protocol in ("grouped", "kfold")
        for task in ("A-B-C-D-E", "AB-CD-E", "ABCD-E")
        for paper in papers().values()
    }


@pytest.mark.parametrize(
    ("setting", "value", "cause"),
    [
        ("OFFLINE", True, "OFFLINE"),
        ("BONN", "nowhere.zip", "nowhere.zip"),
        ("OFFLINE", False, "404"),
    ],
)
def test_without_bonn_the_demo_says_why_and_is_synthetic(
    user, settings, monkeypatch, setting, value, cause
):
    def failing_download(folder):
        raise DownloadError("The server answered 404.")

    monkeypatch.setattr(bonn, "download_bonn", failing_download)
    setattr(settings, setting, value)
    said = load(user)
    assert cause in said
    assert "EEGPORTAL_BONN" in said
    assert Dataset.objects.get().synthetic


def test_synthetic_recordings_follow_and_stay_deleted(user, settings):
    settings.BONN = shared_path("data/bonn.zip")
    load(user)
    first = Dataset.objects.get()
    for model in (Run, Replication):
        model.objects.update(status="running", lease=uuid4())
    assert perform_next("test")
    corpus = Dataset.objects.get(kind="recordings")
    assert corpus.synthetic
    assert {(run.method_slug, run.protocol, run.status) for run in corpus.runs.all()} == {
        (slug, "grouped", "queued") for slug in ("detector", *demo.methods())
    }
    assert forms.boards_in_use()[0]["dataset"] == first.pk

    acts.delete(user, corpus, with_runs=True)
    load(user)
    assert not perform_next("test")
    assert Dataset.objects.get() == first
