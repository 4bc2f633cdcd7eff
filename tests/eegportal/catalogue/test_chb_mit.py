"""The corpus's traps, with its own lists and summaries."""

from eegportal.catalogue import fetching
from eegportal.catalogue.entries import CHB_MIT, LISTING
from eegportal.datasets.models import Dataset
from tests.eegportal.catalogue.mirror import CHB, metadata, sha256


def imported(download):
    assert download["status"] == "succeeded", download["error"]
    dataset = Dataset.objects.get(pk=download["dataset"])
    return dataset, {each.name: each for each in dataset.corpus().recordings}


def test_the_whole_corpus_is_every_record_and_summary_of_the_published_list():
    files = metadata()
    assert CHB_MIT.checksums == {LISTING: sha256(files[CHB + LISTING])}
    listed = fetching.listed_files(CHB_MIT, [], files[CHB + LISTING].decode())
    records = set(files[f"{CHB}RECORDS"].decode().split())
    assert len(records) == 686
    assert set(listed) == records | {f"chb{i:02}/chb{i:02}-summary.txt" for i in range(1, 25)}


def test_a_recording_that_the_published_list_does_not_vouch_for_is_refused(
    mirror, chb_mit, offer, get
):
    chb_mit("chb23")
    mirror.files |= metadata()
    offer(CHB_MIT)
    assert "chb23_06.edf is not the published file" in get("chb-mit", "chb23")["error"]
    assert not Dataset.objects.exists()


def test_a_changed_list_is_refused_before_any_recording_is_fetched(mirror, chb_mit, get):
    chb_mit()
    mirror.files[CHB + LISTING] += b"0 chb23/other.edf\n"
    assert "checksum differs" in get("chb-mit", "chb23")["error"]
    assert mirror.requests == [(CHB + LISTING, None)]


def test_chb21_comes_with_chb01_as_one_subject(mirror, chb_mit, get):
    entry = chb_mit("chb01", "chb21")
    dataset, recordings = imported(get("chb-mit", "chb21"))
    assert (dataset.name, dataset.contents["subjects"]) == ("CHB-MIT (chb01)", ["chb01"])
    assert (len(recordings), dataset.contents["seizures"]) == (42 + 33, 7 + 4)
    assert "Guttag" in dataset.citation
    assert len(mirror.requests) == 1 + 2 + 42 + 33
    assert not fetching.folder_of(entry).exists()


def test_the_summary_is_trusted_over_the_list_of_records_with_seizures(mirror, chb_mit, get):
    chb_mit("chb07")
    assert b"chb07_18" in mirror.files[f"{CHB}RECORDS-WITH-SEIZURES"]
    _, recordings = imported(get("chb-mit", "chb07"))
    assert not recordings["chb07_18"].seizures
    assert list(recordings["chb07_19"].seizures) == [(13688, 13831)]


def test_the_ten_files_that_chb24s_summary_leaves_out_are_background(chb_mit, get):
    chb_mit("chb24")
    dataset, recordings = imported(get("chb-mit", "chb24"))
    assert len(recordings) == 22
    assert sum(not each.seizures for each in recordings.values()) == 10
    assert "leaves out ten files" in dataset.notes[0]


def test_changing_channels_and_odd_names_cost_no_recording(chb_mit, get):
    chb_mit("chb02", "chb12", "chb17")
    dataset, recordings = imported(get("chb-mit", "chb17", "chb02", "chb12"))
    assert dataset.contents["subjects"] == ["chb02", "chb12", "chb17"]
    assert (len(recordings), dataset.contents["seizures"]) == (36 + 24 + 21, 3 + 40 + 3)
    assert {len(each.channels) for each in recordings.values()} == {18}
    assert list(recordings["chb02_16+"].seizures) == [(2972, 3053)]
    assert recordings["chb17a_03"].subject == "chb17"
