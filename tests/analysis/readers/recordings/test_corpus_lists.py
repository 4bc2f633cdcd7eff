"""Siena's, SeizeIT1's and Helsinki's lists, made to their descriptions."""

import pytest

from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers import Options, corpus
from analysis.readers.files.containers import open_files
from tests.analysis.readers.edf_files import patch, write


def listed(folder, **options):
    with corpus.opened(folder, Options(**options)) as found:
        return found.recordings[0].seizures, " ".join(found.notes)


def siena(folder, name="PN06-1.edf", begins="23.59.50", start="23.59.55", end="00.00.04"):
    patch(write(folder / "PN06-1.edf", plain=True), 176, b"23.59.50")
    (folder / "Seizures-list-PN06.txt").write_text(
        f"Seizure n 1\nFile name: {name}\nRegistration start time: {begins}\n"
        f"Registration end time: 00.00.10\nSeizure start time: {start}\nEnd time:{end}\n"
    )
    return folder


@pytest.mark.parametrize(
    "slip",
    [
        {"name": "PNO6-1.edf"},
        {"name": "PN06-.edf"},
        {"name": "PN06.edf"},
        {"start": "2 3:59.55"},
        {"start": "23.59.52 (CLINICAL ONSET); 23.59.55 (ELECTRIC ONSET)"},
    ],
)
def test_sienas_slips_of_the_pen_are_read(tmp_path, slip):
    assert listed(siena(tmp_path, **slip))[0] == [(5, 14)]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"end": "01.00.04"}, "ends after the recording"),
        ({"end": "00.00.08 opure 00.00.04"}, "two ends"),
        ({"begins": "20.59.50"}, "different start times"),
    ],
)
def test_sienas_contradictions_are_asked_about(tmp_path, slip, words):
    with pytest.raises(InputError, match=words) as question:
        listed(siena(tmp_path, **slip))
    seizures, notes = listed(tmp_path, trust_lists=True)

    assert question.value.field == "trust_lists"
    assert seizures == [(5, 14)]
    assert words in notes


@pytest.mark.parametrize("end", ["23.59.53", "", "00.61.04", "00.00.04 or 00.07"])
def test_a_siena_seizure_without_a_usable_end_is_refused(tmp_path, end):
    with pytest.raises(InputError, match="row 6"):
        listed(siena(tmp_path, end=end), trust_lists=True)


def seizeit1(folder, row="5\t14\tFIA"):
    write(folder / "P_ID01_r1.edf", plain=True)
    (folder / "P_ID01_r1_a1.tsv").write_text(f"# Subject: P_ID01\n \n{row}\n")
    return folder


def test_seizeit1s_first_annotations_are_the_reference(tmp_path):
    (seizeit1(tmp_path) / "P_ID01_r1_a2.tsv").write_text("# Subject: P_ID01\n")

    seizures, notes = listed(tmp_path)

    assert seizures == [(5, 14)]
    assert "_a1 annotations were read, not _a2" in notes


@pytest.mark.parametrize(
    ("row", "field"), [("5\tNone\tFA", "trust_lists"), ("5\t14\tartefact", "seizure_labels")]
)
def test_a_seizeit1_row_with_no_stop_or_an_unknown_type_is_asked_about(tmp_path, row, field):
    with pytest.raises(InputError) as question:
        listed(seizeit1(tmp_path, row))

    assert question.value.field == field


def helsinki(folder, seconds=20, **experts):
    write(folder / "eeg2.edf", plain=True)
    for name, marked in (experts or {"A": range(5, 14)}).items():
        rows = "".join(f"1,{int(second in marked)}\n" for second in range(seconds))
        (folder / f"annotations_2017_{name}.csv").write_text(f"1,2\n{rows}0,NaN\n")
    return folder


@pytest.mark.parametrize(
    ("experts", "seizure"), [(None, (4, 12)), ("all", (6, 10)), ("any", (2, 20)), ("C", (6, 20))]
)
def test_helsinkis_experts_are_combined_as_chosen(tmp_path, experts, seizure):
    helsinki(tmp_path, A=range(2, 10), B=range(4, 12), C=range(6, 20))

    assert listed(tmp_path, experts=experts)[0] == [seizure]


def test_a_helsinki_column_of_another_length_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="30 s"):
        listed(helsinki(tmp_path, seconds=30))


@pytest.mark.parametrize("make", [siena, seizeit1, helsinki])
def test_each_list_is_a_scans_reference(tmp_path, make):
    with open_files([make(tmp_path)]) as files:
        recording, reference = sorted(files, key=lambda file: file.path.suffix != ".edf")

        assert Source.open(recording, reference=reference).reference == [(5, 14)]


def test_a_spreadsheets_error_is_not_taken_for_a_comment(tmp_path):
    with pytest.raises(InputError, match="row 3"):
        listed(seizeit1(tmp_path, "#N/A\t14\tFIA"))


@pytest.mark.parametrize("row", ["5;14;FIA", '"5","14","FIA"', "5 14"])
def test_seizeit1_is_read_with_other_separators(tmp_path, row):
    assert listed(seizeit1(tmp_path, row))[0] == [(5, 14)]


@pytest.mark.parametrize("row", ["5,5;14,0;FIA", "5,5\t14\tFIA", "5.5E+00\t1.4e+01\tFIA"])
def test_seizeit1_is_read_with_a_spreadsheets_numbers(tmp_path, row):
    assert listed(seizeit1(tmp_path, row))[0] == [(5.5, 14)]


@pytest.mark.parametrize("mark", ".,")
def test_seizeit1s_grouped_thousands_are_not_taken_for_decimals(tmp_path, mark):
    with pytest.raises(InputError, match=f"row 3: “5{mark}120” reads as 5.120 s, but may be 5120"):
        listed(seizeit1(tmp_path, f"5{mark}120\t5{mark}190\tFIA"))
    assert listed(tmp_path, trust_lists=True)[0] == [pytest.approx((5.12, 5.19))]


def test_tuhs_seconds_may_have_an_exponent(tmp_path):
    write(tmp_path / "a.edf", plain=True)
    (tmp_path / "a.tse").write_text("0E-04 5.0E+00 bckg 1\n5.0E+00 1.4E+01 fnsz 1\n")
    assert listed(tmp_path)[0] == [(5, 14)]


def test_many_recordings_without_a_seizure_are_counted(tmp_path):
    for number in range(5):
        write(tmp_path / f"sub-1_run-{number}.edf", plain=True)
        label = "bckg" if number else "seiz"
        (tmp_path / f"sub-1_run-{number}.tse").write_text(f"5 14 {label}\n")
    assert "No seizure is listed for 4 of the 5 recordings." in listed(tmp_path)[1]
