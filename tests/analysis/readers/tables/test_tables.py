import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.readers.files.containers import open_files
from analysis.readers.options import NONE, Options
from analysis.readers.parsed import Question
from analysis.readers.tables import body
from analysis.readers.tables import layout as tables
from tests.analysis.readers.packing import write

CLEAN = "id,s1,s2,s3,label\na,1,2,3,ictal\nb,4,-5,6,normal\nc,7,8,-9,ictal\n"
SIGNALS = [[1, 2, 3], [4, -5, 6], [7, 8, -9]]


@pytest.fixture(scope="module")
def parse(tmp_path_factory):
    def parse(content, **options):
        files = content if isinstance(content, dict) else {"eeg.csv": content}
        with open_files([write(tmp_path_factory.mktemp("table"), files)]) as found:
            return tables.parse(found, Options(**options), lambda done: None)

    return parse


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def digest(found):
    return Dataset.of(found.signals, found.labels, found.names, 100).digest


segments = st.integers(3, 6).flatmap(
    lambda length: st.lists(
        st.tuples(
            st.lists(
                st.integers(-4 * 10**5, 4 * 10**5).map(lambda n: n / 4),
                min_size=length,
                max_size=length,
            ),
            st.sampled_from(["ictal", "crise é", "発作", "приступ", "a, b; c", "1", "0"]),
        ),
        min_size=2,
        max_size=5,
    )
)


def expected_digest(segments):
    signals, labels = zip(*segments, strict=True)
    return Dataset.of(np.array(signals), labels, list("abcde")[: len(labels)], 100).digest


def cells_of(segments, label_at, index, prefix, spell):
    header = [f"{prefix}{i}" for i in range(len(segments[0][0]))]
    rows = [header, *([spell(value) for value in samples] for samples, _ in segments)]
    for i, label in enumerate(["Label", *(label for _, label in segments)]):
        rows[i].insert(label_at, label)
        rows[i][:0] = [i - 1 if i else ""] * index
    return rows


@given(
    segments=segments,
    dialect=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Ward 3, exported in 2024"], []], [["Rate", 256], ["", ""]]]),
    name=st.sampled_from(["eeg.csv", "EEG.CSV", "eeg.tsv", "eeg.TXT"]),
    label_at=st.sampled_from([0, 2, 99]),
    prefix=st.sampled_from(["X", "sample_", ""]),
    flags=st.tuples(*[st.booleans()] * 4),
)
def test_a_table_has_one_digest_however_it_was_saved(
    parse, segments, dialect, encoding, newline, quoting, title, name, label_at, prefix, flags
):
    index, trailing, spaces, declared = flags
    rows = cells_of(segments, label_at, index, prefix, lambda v: str(v).replace(".", dialect[1]))
    rows = [[f" {cell} " if spaces else cell for cell in row] + [""] * trailing for row in rows]
    stream = io.StringIO()
    stream.write(f"sep={dialect[0]}{newline}" * declared)
    writer = csv.writer(stream, delimiter=dialect[0], lineterminator=newline, quoting=quoting)
    writer.writerows(title + rows)
    assert digest(parse({name: stream.getvalue().encode(encoding)})) == expected_digest(segments)


@given(segments, st.sampled_from([0, 99]), st.booleans(), st.booleans())
def test_a_workbook_has_the_same_digest(parse, segments, label_at, index, title):
    rows = [[], ["A study"], []] * title + cells_of(segments, label_at, index, "X", float)
    assert digest(parse({"EEG.XLSX": workbook(data=rows)})) == expected_digest(segments)


def test_a_shuffled_pandas_index_and_an_age_are_not_samples(parse):
    frame = pd.DataFrame(SIGNALS, index=[7, 2, 4]).assign(age=[30, 41, 52], y=[1.0, 0.0, 1.0])
    found = parse(frame.reset_index().to_csv())
    assert found.signals.tolist() == SIGNALS
    assert found.labels == ["1", "0", "1"]
    assert "“age”" in found.notes[0]


def test_ids_subjects_and_recordings_are_found_by_name(parse):
    found = parse("Segment ID,Patient,Session,t1,t2,Class\na,p1,1,1,2,x\nb,p2,1,3,4,y\n")
    assert (found.names, found.subjects) == (["a", "b"], ["p1", "p2"])
    assert found.recordings == ["p1/1", "p2/1"]


@pytest.mark.parametrize(
    ("content", "field", "answer"),
    [
        (CLEAN.replace("label", "kind"), "label", "kind"),
        (CLEAN.replace("id", "class"), "label", "label"),
        (CLEAN.replace("b,", "a,"), "id", NONE),
        (CLEAN.replace("s1,s2,s3", "u,v,w"), "sample_columns", "u:w"),
        (CLEAN.replace("s1,s2,s3", "s1,s10,s2"), "sample_columns", "s1:s2"),
        ("30,1,2,3,a\n41,4,-5,6,b\n52,7,8,-9,a\n", "sample_columns", "column 2:column 4"),
        (
            "s1\ts2\ts3\ty\n1,000\t2\t3\ta\n4\t-5\t6\tb\n7\t8\t-9\ta\n",
            "decimal",
            "comma",
        ),
        ("y,s1,s2,s3,s4\na,1,2,3,4\nb,4,-5,6,,\na,7,8,-9\n", "trim", True),
        ("s1,s2,s3,s4,y\n1,2,3,4,a\n4,-5,6,,b\n7,8,-9,a\n", "trim", True),
    ],
)
def test_what_cannot_be_told_is_asked_and_the_answer_settles_it(parse, content, field, answer):
    with pytest.raises(Question, match=r"eeg\.csv") as asked:
        parse(content)
    assert asked.value.field == field
    assert parse(content, **{field: answer}).signals.tolist() == SIGNALS


def test_the_settings_that_were_found_can_be_sent_back_as_choices(parse):
    settings = parse(CLEAN).settings
    again = parse(CLEAN, **{name: setting.value for name, setting in settings.items()})
    assert again.signals.tolist() == SIGNALS


def test_thousands_are_read_once_the_decimal_mark_is_chosen(parse):
    content = "s1;s2;y\n1.234;567;a\n12;-2.001;b\n"
    with pytest.raises(Question, match=r"row 2 holds '1\.234'"):
        parse(content)
    assert parse(content, decimal="comma").signals.tolist() == [[1234, 567], [12, -2001]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,4,,6,x", r"row 5, column 3 \(“s2”\) is blank"),
        ("b,4,NaN,6,x", r"row 5, column 3 \(“s2”\) holds 'NaN'"),
        ("b,4,5,1e999,x", r"row 5, column 4 \(“s3”\) holds '1e999'"),
        ("b,4 µV,5,6,x", r"row 5, column 2 \(“s1”\) holds '4 µV'"),
        ("b,4,5,6,", "row 5, column “label” gives no label"),
        ("b,4,5,6,nan", "row 5, column “label” gives no label"),
        ("b,,,,x", "row 5 has no samples"),
        ("b,4,5,6", "row 5 has 4 cells where the table has 5"),
        ('b,4,5,6,"x\nd,1,2,3,"x"', "row 5 opens a quotation mark"),
    ],
)
def test_a_fault_is_named_with_its_file_row_and_column(parse, row, message):
    with pytest.raises(InputError, match=f"“eeg.csv”: {message}"):
        parse("Title\n\n" + CLEAN.replace("b,4,-5,6,normal", row), trim=True)


def test_a_fault_in_a_workbook_has_the_row_that_excel_shows(parse):
    rows = [[], [], [None, "s1", "s2", "y"], [None, 1, 2, 1], [None, "x", 4, 2]]
    with pytest.raises(InputError, match=r"row 5, column 2 \(“s1”\) holds 'x'"):
        parse({"eeg.xlsx": workbook(data=rows)})


def test_a_sheet_is_asked_for_only_if_several_hold_tables(parse):
    rows = [["s1", "s2", "y"], [1, 2, 1], [3, 4, 2.0]]
    assert parse({"a.xlsx": workbook(about=[["Notes"]], one=rows)}).labels == ["1", "2"]
    both = {"a.xlsx": workbook(one=rows, two=rows[:2])}
    with pytest.raises(Question, match="“one”, “two”"):
        parse(both)
    assert parse(both, sheet="two").labels == ["1"]


def test_a_damaged_or_mostly_empty_workbook_is_refused(parse):
    with pytest.raises(InputError, match="damaged"):
        parse({"a.xlsx": workbook(data=[[1]])[:200]})
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ30000"] = 1
    book.save(stream)
    with pytest.raises(InputError, match="row 30,000 and column 702"):
        parse({"a.xlsx": stream.getvalue()})


def test_a_code_page_is_assumed_openly_and_can_be_chosen(parse):
    found = parse(CLEAN.replace("ictal", "crise é").encode("cp1252"))
    assert found.labels[0] == "crise é"
    assert "Windows-1252" in found.notes[-1]
    russian = CLEAN.replace("ictal", "приступ").encode("cp1251")
    assert parse(russian, encoding="windows-1251").labels[0] == "приступ"


def test_labels_that_look_alike_are_pointed_out(parse):
    assert "“ictal” and “Ictal”" in parse(CLEAN.replace("normal", "Ictal")).notes[0]


def test_a_repeated_header_of_numbers_is_not_a_segment(parse):
    assert parse("0,1,2,y\n5,3,4,a\n" * 2).labels == ["a", "a"]


def test_tables_are_joined_if_their_columns_agree(parse):
    found = parse({"a.csv": CLEAN, "b.tsv": CLEAN.replace(",", "\t"), "README.txt": "Hello"})
    assert found.signals.tolist() == SIGNALS * 2
    assert len(set(found.names)) == 6
    assert found.ignored == ["README.txt"]
    with pytest.raises(InputError, match=r"first has column “s1”, the second has column “t1”"):
        parse({"a.csv": CLEAN, "b.csv": CLEAN.replace(",s", ",t")})


def test_tables_without_labels_can_be_a_class_each(parse):
    files = {"ictal.csv": "s1,s2,s3\n1,5,2\n", "normal.csv": "s1,s2,s3\n3,1,4\n"}
    assert parse(files, label=NONE).labels == ["ictal", "normal"]


@pytest.mark.parametrize(
    ("last", "dtype"), [(9, np.int8), (300, np.int16), (0.5, np.float32), (0.1, np.float64)]
)
def test_blocks_are_joined_in_the_narrowest_exact_dtype(parse, monkeypatch, last, dtype):
    monkeypatch.setattr(body, "BLOCK", 1)
    signals = parse(CLEAN.replace("-9", str(last))).signals
    assert (signals.dtype, signals[-1, -1]) == (dtype, last)


def test_too_many_rows_are_refused(parse, monkeypatch):
    monkeypatch.setenv("EEGPORTAL_MAX_SEGMENTS", "2")
    with pytest.raises(InputError, match="more than 2 segments"):
        parse(CLEAN)


@pytest.mark.parametrize(
    ("content", "claimed"),
    [
        (CLEAN, True),
        ("5,2,3,4,1\n4,5,6,7,2\n", True),
        ("1\n2\n3\n", False),
        ("5,2,3,4,5,6\n", False),
        (",time,uV\n0,0.0,5\n1,0.1,7\n2,0.2,3\n", False),
        ("Read me.\nThere are 3 classes.\n", False),
        ("", False),
    ],
)
def test_a_table_is_told_from_one_signal(tmp_path, content, claimed):
    with open_files([write(tmp_path, {"a.csv": content})]) as [file]:
        assert tables.claims(file) is claimed


def uci_table(bonn):
    """As published: each recording's first 23 × 178 samples, shuffled, with R's ids."""
    ids = [f"X{piece}.V1.{n}".removesuffix(".0") for n in range(500) for piece in range(1, 24)]
    pieces = bonn.signals[:, : 23 * 178].reshape(-1, 178)
    frame = pd.DataFrame(pieces, index=ids).rename(columns=lambda i: f"X{i + 1}")
    frame["y"] = ["EDCBA".index(label) + 1 for label in bonn.labels.repeat(23)]
    return frame.sample(frac=1, random_state=0)


def test_the_uci_table_has_bonns_sets_rate_and_recordings(parse, bonn):
    found = parse(uci_table(bonn).to_csv(index_label="Unnamed"))
    dataset = found.dataset()
    assert dataset.classes == dict.fromkeys("ABCDE", 2300)
    assert dataset.sampling_rate == 173.61
    assert set(np.unique(dataset.recordings, return_counts=True)[1]) == {23}
    source = bonn.names.tolist().index("O080")
    row = found.names.index(f"X21.V1.{source}")
    assert found.labels[row] == "B"
    assert found.signals[row, :3].tolist() == [135, 190, 229]
    assert "Andrzejak" in found.citation


def test_a_recoded_uci_table_keeps_its_labels_and_one_without_ids_is_warned_of(parse, bonn):
    frame = uci_table(bonn)[:50]
    recoded = parse(frame.assign(y=(frame.y == 1) * 1).to_csv())
    assert (set(recoded.labels), recoded.sampling_rate) == ({"0", "1"}, 173.61)
    bare = parse(frame.to_csv(index=False))
    assert bare.sampling_rate is None
    assert "ids are missing" in bare.notes[-1]
