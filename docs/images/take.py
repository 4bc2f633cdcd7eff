"""Take the tour's pictures again, by following the tour on a portal with the Bonn demo.

Start one in a new home with `make run`, and let the demo's runs finish. For papers.png, press
“Reproduce all” on the Papers page and let that finish too. Then run
`.venv/bin/python docs/images/take.py SIGN_IN_LINK`. It ends by printing the exported table.
"""

import shutil
import sys
from pathlib import Path
from urllib.parse import urljoin

from playwright.sync_api import Page, expect, sync_playwright

HERE = Path(__file__).parent
WIDTH = 1400


def save(page: Page, name: str, height: int) -> None:
    page.set_viewport_size({"width": WIDTH, "height": height})
    expect(page.locator(".plot .main-svg").first).to_be_visible()
    page.evaluate("scrollTo(0, 0)")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)  # The charts follow the new size.
    page.screenshot(path=HERE / f"{name}.png")


def follow_the_tour(page: Page, link: str) -> None:
    page.goto(link)
    board = urljoin(link, "/")
    rows = page.locator(".ranking tbody tr[id^=run-]")
    save(page, "leaderboard", 1080)

    rows.first.get_by_role("link").first.click()
    page.wait_for_url("**/runs/*")
    save(page, "run", 920)

    page.goto(board)
    for place in range(3):
        rows.nth(place).get_by_role("checkbox").check()
    page.get_by_role("button", name="Compare").click()
    page.wait_for_url("**/compare?*")
    save(page, "compare", 900)

    page.get_by_role("link", name="Papers", exact=True).click()
    page.wait_for_url("**/papers/")
    save(page, "papers", 1000)

    page.goto(board)
    page.get_by_role("link", name="New run").first.click()
    page.get_by_role("combobox", name="Method").select_option("liang-pca-rbfsvm")
    page.get_by_role("button", name="Start run").click()
    expect(page.locator(".plot .main-svg").first).to_be_visible()
    page.get_by_role("link", name="See the board").click()
    expect(rows.filter(has_text="Entropy and spectrum, PCA, RBF SVM")).to_be_visible()

    page.locator("summary", has_text="Export").first.click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Markdown").first.click()
    print(download.value.path().read_text())


if __name__ == "__main__":
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        follow_the_tour(browser.new_page(viewport={"width": WIDTH, "height": 900}), sys.argv[1])
