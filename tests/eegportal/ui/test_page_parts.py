import html
import re
from pathlib import Path

import pytest
from django.conf import settings
from django.template.loader import render_to_string

from eegportal.runs.charts import confusion
from eegportal.ui import charts
from eegportal.ui.templatetags.ui import chart, duration, score


@pytest.mark.parametrize("name", ["<b>x</b>", "%{x}", "$x$", "var(--text)", "&lt;"])
def test_text_in_a_chart_holds_no_markup_and_reads_as_typed(name):
    assert not re.search(r"[<>%$(]", charts.text(name))
    assert html.unescape(charts.text(name)) == name


def test_a_confusion_matrix_keeps_numeric_classes_as_categories_and_rows_sum_to_100():
    figure = confusion([[3, 1], [0, 2]], ["10", "1"], percent=True)
    assert figure["data"][0]["text"] == [["75.0%", "25.0%"], ["0.0%", "100.0%"]]
    axis = figure["layout"]["xaxis"]
    assert (axis["type"], axis["categoryarray"]) == ("category", ["10", "1"])


def test_a_chart_keeps_its_id_until_its_content_changes():
    ids = [re.search('id="(.*?)"', chart({"data": [y]}, "A"))[1] for y in (1, 1, 2)]
    assert ids[0] == ids[1] != ids[2]


def test_every_chart_colour_is_in_the_stylesheet():
    css = Path(settings.PACKAGE, "ui/static/ui/portal.css").read_text()
    colours = [charts.paper_colour(key) for key in (*charts.COLOURED, "")]
    colours += [charts.series_line(i)["color"] for i in range(len(charts.SERIES))]
    assert [colour for colour in colours if f"{colour[4:-1]}:" not in css] == []


def test_no_template_has_an_inline_script_style_or_handler():
    inline = re.compile(r"<script(?![^>]* src=)|<style|\s(on\w+|style|hx-on\S*)=")
    templates = list(settings.TEMPLATE_FOLDER.rglob("*.html"))
    assert templates
    assert [path.name for path in templates if inline.search(path.read_text())] == []


@pytest.mark.parametrize("name", ["400", "403", "403_csrf", "404", "500"])
def test_an_error_page_needs_no_request(name):
    assert "Go to the leaderboard" in render_to_string(f"{name}.html")


def test_figures_are_written_for_reading():
    assert [score(0.9876), score(0.9876, "auc"), score(None)] == ["98.8%", "0.988", "–"]
    assert [score(-0.01, "median_delay"), score(-1e-9)] == ["0.0 s", "0.0%"]
    written = [duration(seconds) for seconds in (0.123, 12.34, 59.99, 3725)]
    assert written == ["0.12 s", "12.3 s", "1 min 0 s", "1 h 2 min"]


def test_compared_runs_keep_their_papers_colours_and_still_differ():
    series = charts.distinct_series(["", "liang", "zamir", "liang", "liang", *["ozer"] * 5])
    assert len(set(series)) == 10
    colours = [charts.series_line(i)["color"] for i in series[:4]]
    assert colours == [charts.token(name) for name in ("green", "blue", "red", "blue")]
