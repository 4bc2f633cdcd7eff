"""A corpus in a folder and in a bucket: read in part, backed up, checked, tidied and deleted."""

import uuid
from dataclasses import replace

import numpy as np
import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from analysis.data.synthetic_corpus import synthetic_corpus
from eegportal.datasets import acts, files
from eegportal.datasets.create import store_corpus
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage
from eegportal.portal import tidying
from eegportal.portal.checks.files import missing

pytestmark = pytest.mark.django_db(transaction=True)

MADE = synthetic_corpus(subjects=1, minutes=5, channels=3)


@pytest.fixture
def in_bucket(s3, use_storage):
    environment, _ = s3
    use_storage(environment["EEGPORTAL_STORAGE"], environment["EEGPORTAL_S3_ENDPOINT"])


@pytest.fixture(params=["folder", "bucket"])
def stored(request, user, use_storage, tmp_path):
    if request.param == "bucket":
        request.getfixturevalue("in_bucket")
    else:
        use_storage(tmp_path / "files")
    return store_corpus(user, "Synthetic", MADE, synthetic=True)


def test_ten_seconds_fetch_only_their_range_from_a_bucket(in_bucket, user):
    made = synthetic_corpus(subjects=1, minutes=30, channels=3)
    dataset = store_corpus(user, "Synthetic", made)
    recording, fetched = dataset.corpus().recordings[0], []
    default_storage.bucket.meta.client.meta.events.register(
        "after-call.s3.GetObject",
        lambda parsed, **_: fetched.append(parsed),
    )
    count = round(10 * recording.sampling_rate)
    samples = recording.samples(count, 2 * count, None)
    np.testing.assert_allclose(samples, made.recordings[0].samples(count, 2 * count, None), atol=1)
    assert {each["ResponseMetadata"]["HTTPStatusCode"] for each in fetched} == {206}
    whole = default_storage.size(dataset.file_names[0])
    assert sum(each["ContentLength"] for each in fetched) < whole / 20
    assert not list(storage.copies())


def test_a_corpus_is_restored_whole_and_its_loss_is_noticed(stored, tmp_path):
    before = stored.corpus().recordings[-1].samples(0, 999, None).copy()
    call_command("backup", backup := tmp_path / "backup.zip")
    call_command("flush", interactive=False)
    storage.delete_folder("datasets")
    files.load_corpus.cache_clear()
    call_command("restore", backup)
    restored = Dataset.objects.get()
    assert (restored.contents, restored.corpus().digest) == (stored.contents, stored.digest)
    assert np.array_equal(restored.corpus().recordings[-1].samples(0, 999, None), before)

    assert missing() == []
    default_storage.delete(lost := stored.file_names[0])
    assert lost in missing()[0].detail
    with pytest.raises(CommandError, match=lost):
        call_command("backup", tmp_path / "later.zip")


def test_tidying_takes_a_leftover_but_not_another_portals_corpus(stored, user):
    leftover, foreign = Dataset(), Dataset(key=uuid.uuid4())
    leftover.remember_key()
    for each in (leftover, foreign):
        files.save_corpus(each.folder, MADE)
    tidying.sweep(replace(tidying.References.now(), settled=float("inf")))
    left = [len(list(storage.walk(each.folder))) for each in (stored, leftover, foreign)]
    assert left == [len(stored.file_names), 0, len(stored.file_names)]

    acts.delete(user, stored)
    assert not list(storage.walk(stored.folder))
