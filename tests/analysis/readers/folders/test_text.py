import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.readers.folders import text
from analysis.readers.options import Options
from analysis.readers.parsed import Question

SAMPLES = [12.5, -3.25, 7.0, -0.75, 101.5, 8.0, -44.25, 3.5]


def parse(data, **options):
    return text.parse(data, Options(**options))


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=20),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["{!r}", "  {!r}\t", "{!r},", "{!r};;", '"{!r}"', "{:+.17E}", "{!r}\xa0"]),
    st.integers(0, 2),
)
def test_samples_survive_however_the_file_was_saved(samples, encoding, newline, cell, margin):
    rows = [""] * margin + [cell.format(sample) for sample in samples] + [""] * margin
    assert parse(newline.join(rows).encode(encoding)).tolist() == samples


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("", "is blank"),
        (" ;", "is blank"),
        *[
            (row, "not a finite number")
            for row in ["x", "NaN", "-inf", "1e999", "1_0", "#1", "0x1"]
        ],
        *[(row, "one sample a row") for row in ["1,5,5", "1 5", "1\t5", "1;5"]],
    ],
)
def test_a_bad_row_is_refused_with_its_number_and_cause(row, cause):
    with pytest.raises(InputError, match=f"row 3 .*{cause}"):
        parse(f"1\r\n2\r\n{row}\r\n4\r\n".encode())


def test_rows_are_counted_from_the_top_of_the_file():
    with pytest.raises(InputError, match="row 4 holds '5 µV'"):
        parse("\n\n1\n5 µV".encode("cp1252"))


def test_utf16_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="UTF-16 text is damaged"):
        parse("1\n23".encode("utf-16")[:-1])


@given(
    st.lists(st.integers(-4000, 4000).map(lambda n: n / 4), max_size=10),
    st.sampled_from([",.", ";,", "\t,", "\t.", ";."]),
    st.sampled_from(["", "Patient 12, left temporal\n\n", "Rate: 256\n"]),
    st.sampled_from(["column", "row", "time", "time last"]),
    st.booleans(),
    st.booleans(),
)
def test_a_signal_is_found_wherever_pandas_put_it(more, dialect, title, shape, index, header):
    samples = SAMPLES + more
    frame = pd.DataFrame({"EEG (µV)": samples})
    if shape == "row":
        frame, header = pd.DataFrame([samples]), header or index
    elif shape != "column":
        frame.insert(int(shape == "time last"), "Time (s)", (frame.index / 173.61).round(4))
        header = header or shape == "time last"
    saved = frame.to_csv(sep=dialect[0], decimal=dialect[1], index=index, header=header)
    assert parse((title + saved).encode("cp1252")).tolist() == samples


@pytest.mark.parametrize(
    ("content", "samples"),
    [
        ("  -112\n    35\n     7\n", [-112, 35, 7]),
        (",0\n0,5\n1,7\n\n2,3\n", [5, 7, 3]),
        ("0,5\n1,-7\n2,3\n", [5, -7, 3]),
        ("uV,state\n5,ictal\n7,ictal\n3,ictal\n", [5, 7, 3]),
        ("t,uV\n,5\n1,7\n2,3\n", [5, 7, 3]),
        ("5 7  3\n", [5, 7, 3]),
        ("5\r\r\n7\r\r\n3\r\r\n1\r\r\n", [5, 7, 3, 1]),
        ("time,uV\n23:59:59.5,5\n00:00:00.0,7\n00:00:00.5,3\n", [5, 7, 3]),
    ],
)
def test_other_forms_of_one_signal_are_read(content, samples):
    assert parse(content.encode()).tolist() == samples


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("NaN\n1\n2\n", "row 1 holds 'NaN'"),
        ("1O\n1\n2\n", "row 1 holds '1O'"),
        ("uV\nabout 5\n1\n2\n", "row 2 holds 'about 5'"),
        ('uV\n""\n1\n2\n', "row 2 is blank"),
        ("time,uV\n0,\n1,\n2,\n", "times but no samples"),
        ("1,,3,4\n", "row 1, column 2 is blank"),
        ("t,v\n0,5\n1,\n2,3\n", "row 3 is blank"),
        ("t,v\n0,5\n1,7\n2,3\n4,1\n", "at row 5, “t” goes from 2 to 4"),
        ("1.5\n2,5\n3\n", "row 2 holds '2,5', but the file's decimal mark is a point"),
    ],
)
def test_a_lost_sample_is_never_passed_over(content, message):
    with pytest.raises(InputError, match=message):
        parse(content.encode())


@pytest.mark.parametrize(
    ("content", "field", "answer", "samples"),
    [
        ("512,49\n510,51\n514,47\n", "decimal", "comma", [512.49, 510.51, 514.47]),
        ("1,234\n567\n-12\n", "decimal", "point", [1234, 567, -12]),
        ("Fp1,Fp2\n5,1\n-7,2\n3,9\n", "sample_columns", "Fp2", [1, 2, 9]),
    ],
)
def test_an_ambiguous_file_is_asked_about(content, field, answer, samples):
    with pytest.raises(Question) as asked:
        parse(content.encode())
    assert asked.value.field == field
    assert parse(content.encode(), **{field: answer}).tolist() == samples


def test_a_header_that_is_a_number_can_be_named():
    assert parse(b"0\n5\n7\n", header_row=1).tolist() == [5, 7]
