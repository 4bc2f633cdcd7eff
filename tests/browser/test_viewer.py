import re
import shutil
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings
from tests.live import Portal
from tests.support import shared_path


def test_a_false_alarm_opens_in_the_viewer(page, tmp_path):
    with Portal(tmp_path) as portal:
        portal.start("--no-demo")
        archive = shutil.make_archive(tmp_path / "siena", "zip", shared_path("data/siena"))
        corpus = portal.upload(Path(archive), "Siena", layout="continuous")["id"]
        run = portal.submit(corpus, "detector")
        assert portal.finished(run)["status"] == "succeeded"
        page.goto(portal.first_link)
        page.goto(f"{portal.url}/runs/{run}")
        page.get_by_role("link", name=re.compile("^False alarm at")).first.click()
        expect(page.locator("#eeg")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#here")).to_contain_text("False alarm at")
        expect(page.locator("[data-count=false]")).to_contain_text("1 of")
        assert serious_findings(page) == []

        page.keyboard.press("Home")
        page.keyboard.press("ArrowRight")
        expect(page).to_have_url(re.compile("t=12&"))
        page.reload()
        expect(page.locator("#clock")).to_have_value("0:00:10")
        expect(page.locator("#eeg")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#unloaded")).to_be_hidden()
