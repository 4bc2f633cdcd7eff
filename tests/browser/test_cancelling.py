from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings


def test_the_runs_of_a_filtered_list_are_cancelled_together(signed_in, seeded):
    page, grid = signed_in, {"approximate-entropy.r": [i / 1000 for i in range(101, 301)]}
    sweep = {"dataset": 1, "methods": ["liang-lda"], "seed": 72, "grid": grid}
    seeded.api.post("/sweeps", json=sweep).raise_for_status()
    page.goto(f"{seeded.url}/runs/?seed=72")
    page.get_by_role("link", name="Cancel…").click()
    expect(page.locator("#named a")).to_have_count(5)
    assert serious_findings(page) == []
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("runs were cancelled.")).to_be_visible()
    expect(page.get_by_role("link", name="Cancel…")).to_have_count(0)
    assert not any(seeded.get("/runs", seed=72, status=s)["count"] for s in ("queued", "running"))
    seeded.api.delete("/runs?seed=72&count=200").raise_for_status()  # Other tests read the list.
