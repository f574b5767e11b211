"""Uploading and editing in a real browser, against real servers."""

from playwright.sync_api import expect

from tests.inventory.files import LOTS, SAP_LIST, files


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def upload(page, uploaded):
    page.goto("/upload/")
    page.set_input_files(
        "[name=files]", [{"name": it, "mimeType": "text/csv", "buffer": data} for it, data in uploaded]
    )
    click(page, "Read the files")


def test_one_erp_list_with_a_question_is_enough_and_tomorrows_needs_one_click(page):
    export = SAP_LIST.replace("LATHE", "BORING").encode()
    upload(page, [("monday.csv", export)])
    page.get_by_label("Minutes", exact=True).check()
    click(page, "Use these answers")
    page.get_by_label("Machines of type BORING").fill("2")
    click(page, "Use these machines")
    expect(page.get_by_text("2 machines added: BORING-1, BORING-2")).to_be_visible()
    with page.expect_navigation():
        page.get_by_label("Unit of Setup time (RSTZE)").select_option("h")
    expect(page.get_by_text("1200 min")).to_be_visible()
    click(page, "Import")
    expect(page.get_by_text("2 lots with 2 open steps")).to_be_visible()

    upload(page, [("tuesday.csv", export.replace(b"1002", b"1004"))])
    click(page, "Import")
    expect(page.get_by_role("link", name="1004")).to_be_visible()


def test_a_large_upload_is_read_by_a_worker(page):
    lots = "\n".join([f"{LOTS},remark", *(f"K{n},axle,1,{'x' * 500}" for n in range(1000))])
    upload(page, files(lots=lots))
    expect(page.get_by_role("heading", name="Ready to import")).to_be_visible(timeout=120_000)


def test_editing_a_routing_a_calendar_and_a_lot(page):
    upload(page, files())
    click(page, "Import")
    page.get_by_role("link", name="K2").click()
    page.get_by_label("Quantity").fill("25")
    click(page, "Save as a new snapshot")
    page.get_by_role("link", name="What changed").click()
    expect(page.get_by_text("quantity: 20 → 25")).to_be_visible()

    page.goto("/shop/parts/")
    page.get_by_role("link", name="wheel").click()
    click(page, "Add a row")
    page.get_by_label("Step").last.fill("20")
    page.get_by_label("Type").last.fill("SWA")
    click(page, "Save")
    expect(page.get_by_text("did you mean SAW?")).to_be_visible()
    page.get_by_label("Type").last.fill("SAW")
    click(page, "Save")
    expect(page.get_by_role("cell", name="LATHE → SAW")).to_be_visible()

    page.goto("/shop/calendars/week/")
    page.get_by_label("Calendar").fill("Saturday night")
    page.get_by_label("Sat").first.check()
    page.get_by_label("Start").first.fill("22:00")
    page.get_by_label("End", exact=True).first.fill("06:00")
    expect(page.locator(".week rect")).to_have_count(2)
    click(page, "Save")
    expect(page.get_by_text("8 hours a week · 0 machines", exact=True)).to_be_visible()


def test_a_team_is_typed_in_and_a_day_changed(page):
    upload(page, files())
    click(page, "Import")
    page.goto("/shop/team/?week=2028-05-15")
    expect(page.get_by_label("New person 2", exact=True)).to_be_hidden()
    for number, name in enumerate(("Wanda", "Xavier"), 1):
        page.get_by_label(f"New person {number}", exact=True).fill(name)
        page.get_by_label(f"New person {number}: calendar").fill("6-14")
        page.get_by_label(f"New person {number}: SAW").check()
    click(page, "Save the team")
    page.get_by_label("Wanda: Tue 16 May").fill("holiday")
    click(page, "Save the team")
    expect(page.get_by_role("cell", name="holiday").last).to_be_visible()
    upload(page, [("people.csv", b"person\n")])  # the other journeys share this site
    click(page, "Import")
    expect(page.get_by_text("Plans now count machines alone")).to_be_visible()
