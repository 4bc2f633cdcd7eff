import re

from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings


def test_from_the_verdict_to_a_comparison_and_the_overview(signed_in, seeded):
    page = signed_in
    page.goto(f"{seeded.url}/?dataset=1")
    answer = seeded.get("/leaderboard", dataset=1)
    verdict = page.get_by_role("region", name="Verdict")
    expect(verdict.get_by_role("link").first).to_have_text(answer["items"][0]["method_name"])
    expect(verdict).to_contain_text(answer["verdict"].split("accuracy. ")[1].split(" Tied")[0])
    expect(page.locator("#gap")).to_contain_text("Under kfold, accuracy is")
    expect(page.locator("#cost .main-svg").first).to_be_visible()
    assert serious_findings(page) == []

    page.get_by_role("checkbox").first.check()
    page.get_by_role("link", name="Time", exact=True).click()
    rows = page.locator(".ranking tbody tr")
    fastest = min(answer["items"], key=lambda row: row["cost"])
    expect(page.locator("th[aria-sort=ascending]")).to_be_visible()
    expect(rows.first).to_have_id(f"run-{fastest['run']}")
    page.get_by_role("checkbox", checked=False).first.check()
    page.get_by_role("button", name="Compare").click()
    expect(page).to_have_url(re.compile(r"/review/compare\?runs=\d+&runs=\d+$"))

    page.goto(f"{seeded.url}/?dataset=1")
    page.locator("#selection summary", has_text="Paper").click()
    page.get_by_role("link", name="Kabir 2016", exact=True).click()
    expect(page.locator("#selection")).to_contain_text("Ranks and tests are the whole board's")
    expect(rows.first).to_contain_text("kabir-oat-lmt")

    page.get_by_role("link", name="Overview of all tasks").click()
    expect(page.locator(".heat td [data-shade='0']").first).to_be_visible()
    assert serious_findings(page) == []
