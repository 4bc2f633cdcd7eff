import pytest

from analysis.errors import InputError
from analysis.readers import Options, parse
from tests.analysis.readers.packing import write


@pytest.mark.parametrize(
    "text",
    [
        "s1,s2,s3,s4,ictal,rest\n1,2,3,4,0,1\n4,5,6,8,1.0,0.0\n",
        "label_ictal,label_rest,s1,s2,s3,s4\nFalse,True,1,2,3,4\nTrue,False,4,5,6,8\n",
    ],
)
def test_the_column_with_the_one_is_the_class(tmp_path, text):
    found = parse(write(tmp_path, {"x.csv": text}))
    assert (found.labels, found.signals[1].tolist()) == (["rest", "ictal"], [4, 5, 6, 8])
    assert "holds a 1" in found.notes[0]


def test_a_late_row_with_two_classes_is_named(tmp_path):
    text = "s1,s2,s3,s4,ictal,rest\n" + "1,2,3,4,0,1\n" * 120 + "1,2,3,4,1,1\n"
    with pytest.raises(InputError, match="row 122 must have one 1"):
        parse(write(tmp_path, {"x.csv": text}))


def test_flags_are_not_the_label_where_another_column_could_be(tmp_path):
    text = "s1,s2,s3,s4,male,female,outcome\n1,2,3,4,0,1,a\n4,5,6,8,1,0,a\n"
    with pytest.raises(InputError, match=r"Choose the column.*“male:female”"):
        parse(write(tmp_path, {"x.csv": text}))
    assert parse(tmp_path, Options(label="male:female")).labels == ["female", "male"]
