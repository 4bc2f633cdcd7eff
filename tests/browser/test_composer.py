from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings


def test_a_preset_is_cloned_edited_saved_and_run(signed_in, seeded):
    page = signed_in
    page.goto(f"{seeded.url}/methods/liang-lda")
    page.get_by_role("link", name="Clone").click()

    page.get_by_label("Name", exact=True).fill("Bands and PCA")
    page.get_by_label("Bands", exact=True).fill("8")
    page.get_by_role("button", name="Remove Approximate entropy").click()
    expect(page.get_by_label("Extractor", exact=True)).to_have_count(1)
    page.get_by_label("Reducer", exact=True).select_option("pca")
    page.get_by_label("Variance", exact=True).fill("0")
    page.get_by_role("button", name="Save method").click()
    expect(page.get_by_text("Give a number above 0.")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_label("Variance", exact=True).fill("0.9")
    page.get_by_role("button", name="Save method").click()

    page.get_by_role("link", name="Run", exact=True).click()
    page.get_by_label("Seed").fill("41")  # The other tests' board stays as it is.
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("#insights .plot .main-svg").first).to_be_visible()
    run = seeded.get(page.url.removeprefix(seeded.url))
    [extractor] = run["definition"]["extractors"]
    assert (run["method"], extractor["params"]["bands"]) == ("bands-and-pca", 8)
    assert run["definition"]["reducer"]["params"]["variance"] == 0.9
