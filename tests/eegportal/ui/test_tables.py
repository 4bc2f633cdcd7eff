import csv
import io
import json

from markdown_it import MarkdownIt

from eegportal.ui.tables import Table

HOSTILE = "=[x](y) | <b>*a_b*</b> _c_ \\input{z} 5% & $1"
TABLE = Table('a "b"\r\n/../c', ["name", "macro_f1", "name"], [[HOSTILE, 1 / 3, None]])


def test_csv_keeps_every_digit_and_runs_no_formula():
    assert list(csv.reader(io.StringIO(TABLE.csv())))[1] == [f"'{HOSTILE}", str(1 / 3), ""]


def test_json_loses_no_column_and_has_no_nan():
    assert json.loads(TABLE.json()) == [{"name": HOSTILE, "macro_f1": 1 / 3, "name_": None}]
    assert json.loads(Table("", ["x"], [[float("nan")]]).json()) == [{"x": None}]


def test_markdown_renders_text_as_it_was_typed():
    tokens = MarkdownIt().enable("table").parse(TABLE.markdown())
    cells = [[(part.type, part.content) for part in t.children] for t in tokens if t.content]
    assert cells == [[("text", each)] for each in [*TABLE.header, HOSTILE, "0.3333"]]


def test_latex_runs_no_command():
    assert (
        r"={[}x](y) \textbar{} \textless{}b\textgreater{}{*}a\_b{*}\textless{}/b\textgreater{} "
        r"\_c\_ \textbackslash{}input\{z\} 5\% \& \$1 & 0.3333 &  \\"
    ) in TABLE.latex().splitlines()


def test_a_files_name_cannot_break_its_header():
    assert TABLE.response("latex")["Content-Disposition"] == 'attachment; filename="a-b-c.tex"'
