import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from sklearn.metrics import accuracy_score
from sklearn.model_selection import cross_val_predict

from eegportal_client import Client, PortalError
from tests.browser.accessibility import serious_findings

GUIDE = Path(__file__).parents[2] / "docs/using/own-methods.md"


def test_the_guides_example_ranks_a_model_that_the_portal_has_never_seen(seeded, monkeypatch):
    monkeypatch.setenv("EEGPORTAL_URL", seeded.url)
    monkeypatch.setenv("EEGPORTAL_TOKEN", seeded.token)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    example = {}
    exec(re.search(r"```python\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1], example)

    rows = {row["method_name"]: row for row in example["board"]["items"]}
    mine = rows.pop("Roughness SVM")
    [theirs] = rows.values()
    assert (mine["external"], theirs["external"]) == (True, False)
    assert mine["rank"] == 1 + (mine["accuracy"] < theirs["accuracy"])
    assert example["board"]["items"][1]["p_value"] is not None

    with Client() as portal:
        board = portal.board(1, seed=7)
        folds = [(fold.train, fold.test) for fold in board.folds]
        predicted = cross_val_predict(example["model"], board.signals, board.y, cv=folds)
        assert mine["accuracy"] == pytest.approx(accuracy_score(board.y, predicted))
        tested = {(str(name), f.number) for f in board.folds for name in board.names[f.test]}
        assert tested == {(row["segment"], row["fold"]) for row in portal.table(theirs["run"])}
        with pytest.raises(PortalError) as refusal:
            portal.upload(b"segment,fold,predicted\nx,1,y\n", 1, name="Bad")
    assert refusal.value.status == 422
    assert refusal.value.detail.startswith("file: Unknown segments: row 2 has “x”.")


def test_from_a_board_to_its_template_and_an_external_run(signed_in, seeded):
    page = signed_in
    page.goto(f"{seeded.url}/?dataset=1&seed=8")
    page.get_by_role("link", name="Rank your own model").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="File to fill in").click()
    blank = Path(download.value.path()).read_bytes()

    def upload(content):
        file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
        page.get_by_label("Predictions").set_input_files(file)
        page.get_by_role("button", name="Upload and score").click()

    page.get_by_label("Model's name").fill("Always ictal")
    upload(blank)
    expect(page.locator(".errorlist")).to_contain_text("not numbers: row 2 has a blank")
    assert serious_findings(page) == []

    upload(blank.replace(b",,,,", b",ictal,1,0,0"))
    expect(page.locator("#external")).to_contain_text("cannot verify how they were made")
    expect(page.locator("#metrics")).to_contain_text("33.3%")
