"""Forms of seizure list, and what happens beside one that is not understood."""

import hashlib
import struct

import pytest

from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers.annotations.chbmit import parse_summary
from analysis.readers.annotations.edf_plus import parse_record
from analysis.readers.annotations.wfdb import parse_seizures
from analysis.readers.files.containers import open_files
from analysis.readers.parsed import Question
from tests.analysis.readers.edf_files import onsets, parsed, write
from tests.support import shared_path

EVENTS = "onset\tduration\ttrial_type\n"
SZCORE = "onset\tduration\teventType\trecordingDuration\n8\t8\tsz\t{}\n"
CSV = "# version = csv_v1.0.0\n# duration = 20.00 secs\n"
CSV += "channel,start_time,stop_time,label,confidence\n"
TSE = "version = tse_v1.0.0\n\n0.0000 8.0000 bckg 1.0000\n8.0000 16.0000 {} 1.0000\n"


def wfdb(*seizures):
    """As CHB-MIT writes them, which a test below checks against its checksums."""
    data, now = b"\0\x58\x17\xfc## time resolution: 256\0\0\xec\xff\xff\xff\xff\1\0", 0
    for seizure in seizures:
        for second, code in zip(seizure, (32, 33), strict=True):
            skip, now = divmod(round(second - now) * 256, 2**16), second
            data += struct.pack("<4H", 59 << 10, *skip, code << 10)
    return data + b"\0\0"


def lay_out(folder, files, recordings=("a.edf",)):
    for name in recordings:
        write(folder / name)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def scanned(folder, reference, recording="a.edf"):
    with open_files([folder]) as files:
        by_name = {file.path.name: file for file in files}
        return Source.open(by_name[recording], reference=by_name[reference]).reference


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv_bi", CSV + "TERM,8.0000,16.0000,seiz,1.0000\n"),
        ("a.csv", CSV + "F7-T3,8,12,fnsz,1\nT3-T5,0,10,bckg,1\nT3-T5,10,16,gnsz,1\n"),
        ("a.csv", CSV.replace(",", ";") + "TERM;8,0;16,0;seiz;1\r\n"),
        ("a.tse", TSE.format("tcsz")),
        ("A.TSE_BI", TSE.format("seiz")),
        ("a.edf.seizures", wfdb((8, 16))),
        ("a_events.tsv", EVENTS + "n/a\tn/a\tnote\n8\t8\tseizure\n"),
        ("a_events.tsv", EVENTS + "8\t8\tsz_foc_ia\n17\t-9\timpd\n"),
        ("a_events.tsv", "onset\tduration\tvalue\n8\t8\tseizure\n"),
        ("a_events.tsv", "onset\tduration\ttrial_type\tvalue\n8\t8\tComment\tseizure\n"),
        ("a_events.tsv", "onset\tduration\ttrial_type\tvalue\n8\t8\tseizure\t3\n"),
        ("a_events.tsv", EVENTS + "8\t0\tonset\n16\t0\toffset\n"),
        ("a_events.tsv", EVENTS + "8\tn/a\tEEG_Onset 1\n16\tn/a\tOFF-SET\n"),
        ("a_events.tsv", EVENTS + "8\t0\tSeizureOnset\n16\t0\tszEnd\n"),
    ],
)
def test_a_list_serves_imports_and_scans(tmp_path, name, content):
    found = parsed(lay_out(tmp_path, {name: content}))
    assert (onsets(found), found.ignored) == ([8, 12], [])
    assert scanned(tmp_path, name) == [(8, 16)]


def test_seizures_files_that_have_chb_mits_checksums_give_its_summaries_times():
    folder = shared_path("data/chbmit-metadata")
    sums = dict(line.split()[::-1] for line in (folder / "SHA256SUMS.txt").read_text().splitlines())
    summary = parse_summary((folder / "chb01/chb01-summary.txt").read_text(), "summary")
    listed = {name: seizures for name, seizures in summary.items() if seizures}
    assert len(listed) == 7
    for name, seizures in listed.items():
        times = [(each.onset, each.onset + each.duration) for each in seizures]
        data = wfdb(*times)
        assert hashlib.sha256(data).hexdigest() == sums[f"chb01/{name}.seizures"]
        assert [(x.onset, x.onset + x.duration) for x in parse_seizures(data, name)] == times


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.edf.seizures", wfdb((8, 16))[:-10], "cut short"),
        ("a.edf.seizures", wfdb((8, 16))[:-10] + b"\0\0", "start and then its end"),
        ("a.csv_bi", CSV, "neither a seizure nor background"),
        ("a.csv_bi", CSV + "TERM,16,8,seiz,1\n", "row 4: it does not stop after"),
        ("a.csv_bi", CSV + "TERM,8,16,,1\n", "row 4: it has no label"),
        ("a.tse", TSE.format("nesz"), "“nesz” may or may not"),
        ("a_events.tsv", EVENTS + "8\t0\tstart\n16\t0\tend\n", "may or may not"),
        ("a_events.tsv", EVENTS + "1\t2\tsz\n8\t0\tonset\n", "“onset” may or may not"),
        ("a_events.tsv", EVENTS + "8\t8\tAnfall\n", "No annotation plainly"),
    ],
)
def test_a_faulty_or_doubtful_list_is_never_background(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        parsed(lay_out(tmp_path, {name: content}), unmarked="background")


def test_a_row_without_an_onset_stops_the_import_once_it_counts_as_a_seizure(tmp_path):
    lay_out(tmp_path, {"a_events.tsv": EVENTS + "8\t8\tspell\nn/a\t4\tspell\n"})
    with pytest.raises(InputError, match="row 3: the onset is not given"):
        parsed(tmp_path, seizure_labels="spell")


def test_tuhs_list_for_all_channels_is_preferred_and_the_import_says_so(tmp_path):
    files = {"a.csv_bi": CSV + "TERM,8,16,seiz,1\n", "a.csv": CSV + "F7-T3,8,12,fnsz,1\n"}
    found = parsed(lay_out(tmp_path, files))
    assert onsets(found) == [8, 12]
    assert "TUH's .csv_bi files were read, in place of .csv." in found.notes


def test_the_nearest_inherited_events_file_holds_where_a_recording_has_none(tmp_path):
    names = [f"sub-{who}/eeg/sub-{who}_task-rest_eeg.edf" for who in "123"]
    files = {
        "task-rest_events.tsv": EVENTS + "0\t4\tsz\n",
        "task-other_events.tsv": EVENTS + "16\t4\tsz\n",
        "sub-2/sub-2_events.tsv": EVENTS + "4\t4\tsz\n",
        "sub-3/eeg/sub-3_task-rest_events.tsv": EVENTS + "8\t4\tsz\n",
    }
    found = parsed(lay_out(tmp_path, files, names))
    assert onsets(found) == [0, 4, 8]
    assert sum("inherits" in note for note in found.notes) == 2


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("night1.lbl", "level = 0"),
        ("night1.txt", "8 16\n"),
        ("Night_01 marks.xlsx", b"PK"),
        ("night1_scored.json", '{"from": 8, "to": 16}'),
        ("annotations/all.csv", "1,8,16\n"),
        ("seizure_times.mat", b"MATLAB"),
        ("table.csv", "file,start,end\nx,8,16\n"),
        ("notes.txt", "A seizure began at 00:00:08.\n"),
        ("nite_events.tsv", EVENTS + "8\t8\tsz\n"),
    ],
)
def test_an_unread_list_is_named_and_stops_the_recording_being_background(tmp_path, name, content):
    files = {name: content, "day_events.tsv": EVENTS + "8\t8\tsz\n"}
    lay_out(tmp_path, files, ["night1.edf", "day.edf"])
    for unmarked in (None, "background"):
        with pytest.raises(Question) as caught:
            parsed(tmp_path, unmarked=unmarked)
        assert name in str(caught.value)
        assert "background" not in str(caught.value)
    assert any(name in note for note in parsed(tmp_path, unmarked="skip").notes)


def test_files_that_list_no_seizures_of_it_leave_a_recording_free_to_be_background(tmp_path):
    files = {
        "README.txt": "Seizures of 24 patients, recorded in 2010.\n",
        "night1_eeg.json": '{"SamplingFrequency": 32}',
        "night1_channels.tsv": "name\ttype\nC3\tEEG\n",
        "night1.mp4": b"video",
        "night2_events.tsv": EVENTS + "8\t8\tsz\n",
        "RECORDS-WITH-SEIZURES": "night2.edf\n",
    }
    found = parsed(lay_out(tmp_path, files, ["night1.edf"]), unmarked="background")
    assert found.labels == ["background"] * 5


def test_an_unread_list_beside_an_events_file_without_seizures_is_named(tmp_path):
    lay_out(tmp_path, {"a_events.tsv": EVENTS + "0\t20\tbckg\n", "a_seizures.xlsx": b"PK"})
    assert "Not read, though they may list seizures: “a_seizures.xlsx”." in parsed(tmp_path).notes


def test_two_lists_that_differ_are_quoted_and_either_can_be_chosen(tmp_path):
    lay_out(tmp_path, {"a.edf.seizures": wfdb((4, 8)), "a.tse": TSE.format("seiz")})
    with pytest.raises(Question, match="wfdb: 4 to 8 s; tuh: 8 to 16 s"):
        parsed(tmp_path)
    assert onsets(parsed(tmp_path, seizure_source="wfdb")) == [4]


def test_a_list_of_another_length_is_read_only_when_the_user_says_so(tmp_path):
    lay_out(tmp_path, {"a_events.tsv": SZCORE.format(3600)})
    with pytest.raises(Question, match=r"3600 s, but .* lasts 20 s") as caught:
        parsed(tmp_path)
    assert caught.value.field == "trust_lists"
    found = parsed(tmp_path, trust_lists=True)
    assert onsets(found) == [8, 12]
    assert any("read all the same" in note for note in found.notes)


@pytest.mark.parametrize(
    ("recording", "name", "content"),
    [
        ("sub-a_task-x_eeg.edf", "sub-b_task-x_events.tsv", SZCORE.format(20)),
        ("sub-a_task-x_eeg.edf", "sub-a_task-y_events.tsv", SZCORE.format(20)),
        ("chb01_03.edf", "chb01_04.edf.seizures", wfdb((8, 16))),
        ("aaaaaaab_s001_t000.edf", "aaaaaaac_s001_t000.tse", TSE.format("seiz")),
        ("night1.edf", "night2_events.tsv", SZCORE.format(20)),
        ("night1.edf", "events.tsv", SZCORE.format(3600)),
    ],
)
def test_a_scan_refuses_another_recordings_reference(tmp_path, recording, name, content):
    with pytest.raises(InputError) as caught:
        scanned(lay_out(tmp_path, {name: content}, [recording]), name, recording)
    assert caught.value.field == "reference"
    assert name in str(caught.value)
    assert recording in str(caught.value)


def test_nihon_kohdens_annotations_have_their_own_times_and_a_signed_text_stays_a_text():
    notes = parse_record(b"+3.0\x14\x14+51.36\x14sz on\x14+60.5\x152\x14hum\x14\0+7\x14+5\x14x\x14")
    assert notes.clock == 3
    assert notes.found == [(51.36, 0, "sz on"), (60.5, 2, "hum"), (7, 0, "+5"), (7, 0, "x")]
