from playwright.sync_api import expect


def test_runs_are_deleted_from_a_list_and_their_board_says_so(signed_in, seeded):
    page = signed_in
    runs = [seeded.submit(1, "liang-lda", seed=71, tags=["doomed"]) for _ in range(3)]
    first = seeded.finished(runs[0])["id"]
    page.goto(f"{seeded.url}/runs/?tag=doomed")
    page.get_by_role("link", name="Delete…").click()
    page.get_by_role("button", name="Delete 3 runs").click()
    expect(page.get_by_text("3 runs were deleted.")).to_be_visible()
    page.goto(f"{seeded.url}/?dataset=1&seed=71")
    expect(page.locator("#deletions")).to_contain_text("3 runs were deleted from this board")
    assert page.request.get(f"{seeded.url}/runs/{first}").status == 410
