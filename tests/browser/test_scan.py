import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.accessibility import serious_findings
from tests.eegportal.scans.recordings import spliced

INKED = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height / 2)
    .data.filter((value, i) => i % 4 === 3 && value).length / (canvas.width * canvas.height / 2)"""


def test_nine_in_ten_seizures_are_found_in_a_recording_spliced_from_held_out_bonn_segments(
    signed_in, seeded, bonn, tmp_path
):
    page, (training, recording) = signed_in, spliced(bonn)
    (tmp_path / "spliced.edf").write_bytes(recording)
    columns = {name: getattr(bonn, name)[training] for name in ("signals", "labels", "names")}
    np.savez(tmp_path / "half.npz", sampling_rate=bonn.sampling_rate, **columns)
    dataset = seeded.upload(tmp_path / "half.npz", "Half of Bonn")["id"]
    run = seeded.submit(dataset, "liang-rbfsvm-512", task="ABCD-E")
    assert seeded.finished(run)["status"] == "succeeded"

    page.goto(f"{seeded.url}/runs/{run}")
    page.get_by_role("link", name="Scan a recording").click()
    page.get_by_role("link", name="Choose another run").click()
    page.get_by_label("Run", exact=True).select_option(str(run))
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("Recording", exact=True).set_input_files(tmp_path / "spliced.edf")
    expect(page.get_by_label("Channel")).to_have_value("Spliced")
    expect(page.get_by_label("Seizure class")).to_have_value("E")
    page.get_by_label("Name").fill("Spliced from held-out Bonn segments")
    assert serious_findings(page) == []
    page.get_by_role("button", name="Scan", exact=True).click()

    scoring, viewer = page.locator("#scoring"), page.locator("#viewer")
    expect(scoring).to_contain_text(re.compile(r"False alarms per 24 h[\d.]+ in this recording"))
    print(scoring.inner_text())
    found, seizures = map(int, re.search(r"(\d+) of (\d+) seizures", scoring.inner_text()).groups())
    assert seizures >= 15
    assert found >= 0.9 * seizures
    # SzCORE joins events, so a detector that fired all the time would find every seizure too.
    assert int(re.search(r"(\d+) near no", page.locator("#events").inner_text())[1]) < seizures
    expect(page.get_by_text("no medical device")).to_be_visible()
    expect(page.locator(".notice.warning:visible")).to_have_count(0)
    expect(viewer).to_have_attribute("aria-busy", "false")
    page.wait_for_function(f"() => ({INKED})(document.querySelector('canvas')) > 0.1")
    assert serious_findings(page) == []

    # The first seizure is the 13th segment of 23.6 s, and is shown with half as much on each side.
    with page.expect_response(re.compile("/trace")) as detail:
        page.locator("#reference tbody tr").first.click()
    expect(page.get_by_label("Time shown")).to_have_text("0:04:31.4 to 0:05:18.6")
    assert np.diff([time for time, _, _ in detail.value.json()["signal"]]).max() < 0.05

    with page.expect_download() as download:
        page.get_by_role("link", name="events.tsv").click()
    events = download.value.path().read_text().count("\tsz\t")
    expect(page.locator("#events h2")).to_have_text(f"{events} events")

    page.get_by_label("Minimum duration").fill("600")
    expect(page.locator("#events h2").first).to_have_text("0 events")
    expect(scoring).to_contain_text(f"0 of {seizures} seizures")
    expect(page.get_by_label("Time shown")).to_have_text("0:04:31.4 to 0:05:18.6")

    page.get_by_role("link", name="Delete").click()
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_text("No scans yet")).to_be_visible()
    assert list(seeded.home.glob("files/scans/*")) == []
    seeded.api.delete(f"/datasets/{dataset}", params={"with_runs": True}).raise_for_status()
