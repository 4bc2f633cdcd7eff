from eegportal.datasets.create import store


def test_bonns_page_shows_its_groups_and_overlays_the_closest_siblings(user, bonn, browser_client):
    url = store(user, "Bonn", bonn).get_absolute_url()
    page = browser_client.get(url)
    assert "291 independent groups" in page.text
    assert "r = 0.99" in page.context["overlay"]["data"][1]["name"].replace("-", "")
    assert browser_client.get(url, {"set": 2}).context["overlay"] != page.context["overlay"]


def test_delhis_duplicates_are_named_on_its_page_and_in_the_api(user, delhi, browser_client, api):
    dataset = store(user, "Delhi", delhi)
    assert "ictal25 = ictal36" in browser_client.get(dataset.get_absolute_url()).text
    assert api.get(f"/datasets/{dataset.pk}").json()["audit"]["duplicate_sets"] == 4
    rows = {row["segment"]: row for row in api.get(f"/datasets/{dataset.pk}/segments").json()}
    assert rows["ictal36"]["duplicate_of"] == "ictal25"
    assert rows["ictal36"]["group"] == rows["ictal25"]["group"] != rows["ictal1"]["group"]
