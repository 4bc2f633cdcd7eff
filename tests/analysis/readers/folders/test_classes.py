import pytest

from analysis.errors import InputError
from analysis.readers import Options, parse
from analysis.readers.parsed import Question
from tests.analysis.readers.packing import write, zipped

X = "5\n-2\n7\n"


def parsed(folder, paths, **options):
    return parse(write(folder, dict.fromkeys(paths, X)), Options(**options))


def asked(folder, paths):
    with pytest.raises(Question) as raised:
        parsed(folder, paths)
    return raised.value


@pytest.mark.parametrize(
    "parts",
    [
        ("ictal_part1", "ictal_part2"),
        ("ictal", "ictal (2)"),
        ("ictal 1 of 2", "ictal 2 of 2"),
        ("ictal_1_750", "ictal_751_1500"),
        ("ictal001-100", "ictal101-200"),
    ],
)
def test_the_parts_of_a_class_in_several_zips_are_one_class(tmp_path, parts):
    files = {f"{name}.zip": zipped({"1.txt": X}) for name in (*parts, "rest")}
    found = parse(write(tmp_path, files))
    assert sorted(found.labels) == ["ictal", "ictal", "rest"]
    assert len(set(found.names)) == 3
    assert "parts of one class" in found.notes[0]


@pytest.mark.parametrize("classes", [("class1", "class2"), ("N1", "N2", "W"), ("control", "test")])
def test_numbered_classes_stay_apart(tmp_path, classes):
    assert parsed(tmp_path, [f"{name}/x.txt" for name in classes]).labels == list(classes)


def test_numbers_that_could_be_parts_or_classes_are_asked_about(tmp_path):
    paths = ["a_1/x.txt", "a_2/x.txt", "b_1/x.txt", "b_2/x.txt"]
    assert asked(tmp_path, paths).field == "classes_from"
    assert parsed(tmp_path, paths, classes_from="parts").labels == ["a", "a", "b", "b"]
    assert parsed(tmp_path, paths, classes_from="folders").labels == ["a_1", "a_2", "b_1", "b_2"]


@pytest.mark.parametrize("folders", [("dev", "eval", "train"), ("Patient_1", "Patient_2")])
def test_splits_and_patients_are_not_classes_unless_one_insists(tmp_path, folders):
    paths = [f"{name}/x.txt" for name in folders]
    assert "not classes" in str(asked(tmp_path, paths))
    assert parsed(tmp_path, paths, classes_from="folders").labels == list(folders)


@pytest.mark.parametrize("form", ["{split}/{label}/x.txt", "{label}/{split}/x.txt"])
def test_splits_are_pooled_and_are_not_subjects(tmp_path, form):
    paths = [form.format(split=s, label=label) for s in ("Test", "train") for label in "ab"]
    found = parsed(tmp_path, paths)
    assert (sorted(found.labels), found.subjects) == (["a", "a", "b", "b"], None)
    assert "“Test”, “train” are pooled" in found.notes[0]


@pytest.mark.parametrize("form", ["{0}/{1}/x.txt", "{1}/{0}/x.txt", "train/{0}/{1}/x.txt"])
def test_folders_named_as_patients_are_the_subjects_at_either_level(tmp_path, form):
    pairs = [("a", "sub-01"), ("a", "sub-02"), ("b", "sub-01")]
    found = parsed(tmp_path, [form.format(*pair) for pair in pairs])
    assert sorted(zip(found.labels, found.subjects, strict=True)) == pairs


def test_numbered_folders_within_plain_classes_are_subjects(tmp_path):
    assert parsed(tmp_path, ["normal/P1/x.txt", "seizure/P2/x.txt"]).subjects == ["P1", "P2"]


def test_two_levels_that_do_not_show_which_is_the_class_are_asked_about(tmp_path):
    paths = ["a/kim/x.txt", "b/lee/x.txt"]
    assert asked(tmp_path, paths).field == "classes_from"
    found = parsed(tmp_path, paths, classes_from="outer")
    assert (found.labels, found.subjects) == (["a", "b"], ["kim", "lee"])
    assert parsed(tmp_path, paths, classes_from="inner").labels == ["kim", "lee"]


def test_classes_can_come_from_the_files_names(tmp_path):
    paths = ["pat1/ictal_3.txt", "pat2/4-preictal.txt"]
    found = parsed(tmp_path, paths, classes_from="names")
    assert (found.labels, found.subjects) == (["ictal", "preictal"], ["pat1", "pat2"])
    with pytest.raises(InputError, match=r"other\.txt” does not give one class"):
        parsed(tmp_path, ["pat1/other.txt"], classes_from="names")


def test_a_bare_zero_above_floats_is_pandas_header(tmp_path):
    found = parse(
        write(tmp_path, {"a/x.csv": "0\n1.5\n0.0\n2.0\n", "b/y.csv": "0\n3.0\n4.5\n1.0\n"})
    )
    assert found.signals.tolist() == [[1.5, 0, 2], [3, 4.5, 1]]
    assert "bare 0" in found.notes[0]


def test_a_bare_zero_above_whole_numbers_in_every_file_is_asked_about(tmp_path):
    write(tmp_path, {f"a/{i}.csv": "\n".join(map(str, [0, *range(i, i + 20)])) for i in (1, 2, 3)})
    with pytest.raises(Question, match="bare 0"):
        parse(tmp_path)
    assert parse(tmp_path, Options(header_row=1)).signals[:, 0].tolist() == [1, 2, 3]
    assert parse(tmp_path, Options(header_row=0)).signals[:, 0].tolist() == [0, 0, 0]


def test_a_first_sample_of_zero_is_kept_where_other_files_are_as_long(tmp_path):
    found = parse(write(tmp_path, {"a/x.csv": "0\n1.5\n2.5\n", "b/y.csv": "1.5\n2.5\n3.5\n"}))
    assert found.signals[0].tolist() == [0, 1.5, 2.5]
