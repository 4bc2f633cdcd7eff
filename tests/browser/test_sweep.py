from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings


def test_a_sweep_is_counted_started_charted_and_a_copy_cancelled(signed_in, seeded):
    page = signed_in
    seeded.finished(seeded.submit(1, "liang-lda"))
    page.goto(f"{seeded.url}/sweeps/new?dataset=1")
    count = page.locator("#count")
    page.get_by_label("Entropy and spectrum, LDA").check()
    expect(count).to_contain_text("1 run: 0 new, 1 reused")
    page.get_by_label("Parameter 1").select_option("band-power.bands")
    page.get_by_label("Values 1").fill("0, 15")
    expect(count).to_contain_text("“0” is not allowed")
    assert serious_findings(page) == []
    page.get_by_label("Values 1").fill("5..15 step 5")
    expect(count).to_contain_text("3 runs: 2 new, 1 reused")
    page.get_by_role("button", name="Start sweep").click()

    expect(page.locator("#tally")).to_contain_text("3 succeeded")
    expect(page.locator("#scores .point")).to_have_count(3)
    page.get_by_role("navigation", name="Metric").get_by_role("link", name="AUC").click()
    expect(page.get_by_role("heading", name="AUC against band-power.bands")).to_be_visible()
    assert serious_findings(page) == []

    page.get_by_role("link", name="Edit a copy").click()
    page.get_by_label("Seed").fill("77")
    page.get_by_label("Parameter 2").select_option("approximate-entropy.r")
    page.get_by_label("Values 2").fill("0.1..0.5 step 0.01")
    expect(count).to_contain_text("123 runs: 123 new")
    page.get_by_role("button", name="Start sweep").click()
    page.get_by_role("button", name="Cancel sweep").click()
    expect(page.locator("#tally")).to_contain_text("cancelled")
    page.get_by_role("link", name="Sweeps", exact=True).click()
    expect(page.locator("#sweeps .badge.status")).to_have_text(["Cancelled", "Succeeded"])
    assert serious_findings(page) == []
