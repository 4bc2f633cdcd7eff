import gzip
from importlib.resources import files

import pytest
from django.templatetags.static import static

PLOTLY = "plotly/plotly.min.js"
BROWSER = {"Accept-Encoding": "gzip, deflate, br"}

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def plotly():
    return (files("plotly") / "package_data/plotly.min.js").read_bytes()


def test_plotly_is_sent_compressed_and_kept_for_good(client, plotly):
    response = client.get(static(PLOTLY), headers=BROWSER)
    assert gzip.decompress(response.content) == plotly
    assert int(response["Content-Length"]) == len(response.content) < len(plotly) / 3
    assert (response["Content-Encoding"], response["Vary"]) == ("gzip", "Accept-Encoding")
    assert response["Content-Type"].startswith("text/javascript")
    assert response["Cache-Control"] == "max-age=315360000, public, immutable"
    again = client.get(static(PLOTLY), headers=BROWSER | {"If-None-Match": response["ETag"]})
    assert again.status_code == 304


@pytest.mark.parametrize("accepted", ["", "identity", "br", "gzip;q=0, br"])
def test_whoever_cannot_unpack_it_gets_the_file_as_it_is(client, plotly, accepted):
    response = client.get(static(PLOTLY), headers={"Accept-Encoding": accepted})
    assert response.getvalue() == plotly
    assert response["Vary"] == "Accept-Encoding"


def test_a_range_is_of_the_file_as_it_is(client, plotly):
    response = client.get(static(PLOTLY), headers=BROWSER | {"Range": "bytes=10-19"})
    assert response.getvalue() == plotly[10:20]


def test_a_changed_file_has_a_new_address_and_the_old_one_is_not_kept(client, settings, tmp_path):
    settings.STATICFILES_DIRS = [(tmp_path.name, str(tmp_path))]
    name, script = f"{tmp_path.name}/script.js", tmp_path / "script.js"
    script.write_text("old")
    old = static(name)
    script.write_text("newer")
    assert static(name) != old
    assert gzip.decompress(client.get(static(name), headers=BROWSER).content) == b"newer"
    for address in (old, f"/static/{name}"):
        assert client.head(address)["Cache-Control"] == "max-age=60, public"
