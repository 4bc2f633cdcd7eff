"""Take the pictures of whole recordings again, by importing a corpus as a new user would.

Start a portal that does not hold the corpus, and run
`.venv/bin/python docs/images/take_corpus.py SIGN_IN_LINK FOLDER`, where the folder holds the Siena
excerpts. It ends by listing the exported events.
"""

import re
import shutil
import sys
from urllib.parse import urljoin
from zipfile import ZipFile

from playwright.sync_api import Page, expect, sync_playwright
from take import HERE, WIDTH, save


def import_and_review(page: Page, link: str, folder: str) -> None:
    page.goto(link)
    page.goto(urljoin(link, "/datasets/upload"))
    page.get_by_label("Choose a folder").set_input_files(folder)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Import", exact=True).click()

    page.get_by_role("link", name="Run all five papers").click()
    page.get_by_role("button", name="Start sweep").click()
    expect(page.locator("#tally")).to_contain_text("6 succeeded", timeout=1_200_000)
    page.locator("main").get_by_role("link", name="Leaderboard").click()
    save(page, "corpus", 1000)

    page.locator(".ranking").get_by_role("link", name="Rhythms in context").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Events", exact=True).click()
    print(*ZipFile(download.value.path()).namelist(), sep="\n")

    page.get_by_role("link", name=re.compile("^False alarm at")).first.click()
    expect(page.locator("#eeg")).to_have_attribute("aria-busy", "false")
    page.wait_for_timeout(500)
    page.screenshot(path=HERE / "viewer.png")


if __name__ == "__main__":
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.set_default_timeout(120_000)
        import_and_review(page, *sys.argv[1:3])
