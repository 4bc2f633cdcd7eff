import io
from dataclasses import replace
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from analysis.data.corpus import Corpus, Recording
from analysis.detection import external, szcore
from analysis.detection.experiment import CorpusBoard
from analysis.errors import InputError

HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def recording(name, subject, seizures=((100, 140),)):
    return Recording(name, subject, ("C3",), 1, [(0, 3600)], list(seizures), name, name, None)


BOARD = CorpusBoard.plan(
    Corpus([recording("sub-01_ses-01_run-00_eeg", "01"), recording("chb02_16", "chb02")]), "loso"
)
FIRST, SECOND = "sub-01_ses-01_run-00_events.tsv", "chb02_16_events.tsv"


def tsv(*rows):
    rest = "n/a\tn/a\t2016-11-06 13:43:04\t3600.00\n"
    return HEADER + "".join("\t".join([*map(str, row), rest]) for row in rows)


QUIET = tsv((0, 3600, "bckg"))


def scored(files, board=BOARD):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return external.evaluate_zip(io.BytesIO(content.getvalue()), board)


def test_files_are_named_and_nested_as_bids_names_them():
    assert list(szcore.paths(BOARD.corpus).values()) == [
        f"sub-01/ses-01/eeg/{FIRST}",
        f"sub-chb02/eeg/{SECOND}",
    ]


def test_any_names_give_safe_distinct_files_that_are_read_back():
    names = ["../a", "a", "A", "a_eeg", "x/y", "x\\y", "..", "脳波", "é" * 300, "a_events"]
    subjects = ["../p", "p", "P", "患者", "."]
    corpus = Corpus(
        [recording(name, subjects[i % 5], [(100 + i, 200)]) for i, name in enumerate(names)]
    )
    paths = [PurePosixPath(each) for each in szcore.paths(corpus).values()]
    assert len({each.name.casefold() for each in paths}) == len(names)
    assert len({each.parts[0].casefold() for each in paths}) == len(subjects)
    assert all(len(p.parts) == 3 and p.name[0] != "." and len(p.name.encode()) < 255 for p in paths)

    board = CorpusBoard.plan(corpus, "loso")
    found = scored(dict(szcore.event_files(external.reference(board), corpus)), board).detections
    assert [found.recordings[name].events[0].onset for name in names] == list(range(100, 110))


@pytest.mark.parametrize(
    "kind", ["sz", "sz_foc_ia_m_hyperkinetic", "sz_gen_m_tonicClonic", "sz_uo"]
)
def test_szcores_spellings_are_scored_in_any_folders(kind):
    report = scored(
        {
            f"out/deep/er/{FIRST}": tsv((1000.5, 10, kind), (110.25, 10, kind)),
            "CHB02_16.tsv": QUIET.replace("\n", "\r\n"),
            f"__MACOSX/._{SECOND}": "\0",
            "participants.tsv": "participant_id\n",
        }
    ).report
    assert report["metrics"] == pytest.approx(
        {
            "event_f1": 1 / 3,
            "event_sensitivity": 0.5,
            "event_precision": 0.5,
            "false_alarms_per_day": 12,
            "median_delay": 10,
            "sample_f1": 1 / 6,
            "auc": None,
        }
    )
    assert not {"roc", "curve", "confusion"} & report.keys()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"other_events.tsv": QUIET}, f"1 of the 2 tested recordings: “{SECOND}”.*“other_events"),
        ({SECOND: QUIET, f"b/{SECOND}": QUIET}, f"“b/{SECOND}” are both for “chb02_16”"),
        ({SECOND: tsv((1, 5, "sz"), (9, 5, "spike"))}, f"{SECOND}”, row 3: the eventType “spike”"),
        ({SECOND: tsv((25600, 5, "sz"))}, "row 2: the onset 25600 is outside the recording"),
        ({SECOND: tsv((-1, 5, "sz"))}, "row 2: the onset -1 is outside"),
        ({SECOND: tsv(("nan", 5, "sz"))}, "row 2: the onset “nan” is not a number"),
        ({SECOND: tsv((1, "n/a", "sz"))}, "row 2: it has no duration"),
        ({SECOND: ""}, f"{SECOND}” has no header"),
        ({SECOND: QUIET, "../up.tsv": QUIET}, "points outside the archive"),
    ],
)
def test_a_bad_zip_is_refused_with_the_file_and_row(files, message):
    with pytest.raises(InputError, match=message) as refusal:
        scored({FIRST: QUIET} | files)
    assert refusal.value.field == "file"


def test_too_much_text_is_refused_unread():
    with pytest.raises(InputError, match="more than 32 MB"):
        scored({FIRST: QUIET, SECOND: bytes(external.MOST_BYTES)})


def test_what_does_not_count_is_noted():
    report = scored({FIRST: tsv((5.1, 0.5, "sz")), SECOND: QUIET, "x_events.tsv": QUIET}).report
    assert report["totals"]["false_alarms"] == 0
    assert "were ignored: “x_events.tsv”" in report["notes"][-2]
    assert f"(1, such as “{FIRST}”, row 2) do not count" in report["notes"][-1]


def test_the_export_names_what_was_partly_tested_or_has_gaps():
    long = replace(recording("long", "p"), stretches=[(0, 7200)])
    broken = replace(recording("broken", "p"), stretches=[(0, 100), (160, 100)])
    corpus = Corpus([long, broken, recording("alone", "q")])
    untested, partly, gaps = szcore.caveats(
        external.reference(CorpusBoard.plan(corpus, "personal")), corpus
    )
    assert untested.endswith(":\n  alone")
    assert partly.endswith(":\n  sub-p/eeg/long_events.tsv: from 3600 s to 7200 s")
    assert gaps.endswith(":\n  sub-p/eeg/broken_events.tsv: 200.000 s recorded of 260.000 s")
    assert szcore.caveats(external.reference(BOARD), BOARD.corpus) == []
