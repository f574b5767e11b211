"""A planner's first week, from the sample to Friday, with one flat list a day."""

import re

import pytest
from playwright.sync_api import expect

from tests.journeys.steps import LONG, publish, wait_for_status
from tests.live_site import Site, watched_page

ROUTE = (("Saw", 6), ("Lathe", 24), ("Mill", 18))  # minutes a piece
DUE = {"WO-1": 8, "WO-2": 9, "WO-3": 10, "WO-4": 11, "WO-5": 11, "KEY": 18, "WO-7": 15}  # in January 2030
STEPS_DONE = {  # on each day, by the lots that the list still has
    7: {"WO-1": 0, "WO-2": 0, "WO-3": 0, "WO-4": 0, "WO-5": 0, "KEY": 0},
    8: {"WO-1": 2, "WO-2": 1, "WO-3": 1, "WO-4": 0, "WO-5": 0, "KEY": 0},
    9: {"WO-1": 2, "WO-2": 2, "WO-3": 1, "WO-4": 1, "WO-5": 0, "KEY": 1, "WO-7": 0},
    10: {"WO-2": 2, "WO-3": 2, "WO-4": 1, "WO-5": 1, "KEY": 2, "WO-7": 0},
    11: {"WO-3": 2, "WO-4": 2, "WO-5": 1, "WO-7": 1},
}


@pytest.fixture
def office(browser, tmp_path):
    """A site of its own, since a week leaves decisions and reports behind."""
    with Site(tmp_path).serving() as site, watched_page(browser, site) as page:
        site.sign_in(page)
        page.on("dialog", lambda dialog: dialog.accept())
        yield site, page


def read_list(page, folder, day, due=DUE):
    rows = [
        f"{lot},Shaft,10,SO-{lot},2030-01-{due[lot]:02},{10 * place},{kind},{minutes}"
        for lot, done in STEPS_DONE[day].items()
        for place, (kind, minutes) in list(enumerate(ROUTE, 1))[done:]
    ]
    (file := folder / "open.csv").write_text("\n".join(["lot,part,quantity,order,due,step,type,unit_min", *rows]))
    page.goto("/upload/")
    page.set_input_files("input[name=files]", file)
    page.locator("input[name=as_of]").fill(f"2030-01-{day:02}T06:00")
    page.get_by_role("button", name="Read the files").click()


def import_and_publish(site, page):
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Home").click()
    page.get_by_role("link", name="Options for the next plan").click()
    page.get_by_label("Improve for").fill("0")
    page.get_by_role("button", name="Compute the next plan").click()
    wait_for_status(page, "Done")
    page.get_by_role("link", name="Publish…").click()
    publish(page)
    lines = site.download("plans/current/export.csv").decode("utf-8-sig").splitlines()
    return [dict(zip(lines[0].split(","), line.split(","), strict=True)) for line in lines[1:]]


def decide(page, lot, button, confirm, **fields):
    page.get_by_role("link", name="Decisions", exact=True).click()
    page.get_by_label("Lot to decide about").fill(lot)
    page.get_by_role("button", name="Open the lot").click()
    page.locator("summary", has_text=button).click()
    for label, value in fields.items():
        page.locator("details[open]").get_by_label(label).fill(value)
    page.get_by_role("button", name=confirm).click()
    expect(page.get_by_role("status")).to_contain_text("This lasts until")


def test_a_week_of_lists_forgets_neither_a_breakdown_nor_a_decision(office, tmp_path):
    site, page = office
    page.get_by_role("button", name="Try the sample shop").click(timeout=LONG)
    page.get_by_role("button", name="Cancel").click()
    read_list(page, tmp_path, 7)
    page.get_by_role("button", name="Remove the sample").click()
    page.get_by_role("button", name=re.compile("machines")).click()
    import_and_publish(site, page)

    decide(page, "key", "Expedite", "Put this lot first", Why="The customer's line stands still")
    decide(page, "WO-4", "Due date", "Change the due date", Day="2030-01-16")
    page.goto("/floor/machine/?name=Mill")
    page.get_by_text("Breakdown", exact=True).click()
    page.get_by_label("Or until").first.fill("2030-01-09T12:00")
    page.get_by_role("button", name="Report", exact=True).click()
    expect(page.get_by_role("button", name="Works again")).to_be_visible()
    page.goto("/")
    expect(page.get_by_role("alert").filter(has_text="in danger")).to_contain_text("SO-WO-1")
    late = page.get_by_role("row", name="SO-WO-1").locator(".late").inner_text()
    page.goto("/lot/?name=WO-1")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Lot WO-1 is {late}")

    for day in (8, 9):
        read_list(page, tmp_path, day)
        for words in ("Mill stays down until Wed 9 Jan, 12:00", "Lot KEY goes first", "Lot WO-4 is due Wed 16 Jan"):
            expect(page.get_by_text(words)).to_be_visible()
        rows = import_and_publish(site, page)
        milled = sorted((row["start"], row["lot"]) for row in rows if row["machine"] == "Mill")
        assert milled[0][0] >= "2030-01-09T12:00" and milled[0][1] == "KEY"

    decide(page, "WO-5", "Split", "Split this lot", **{"Pieces to split off": "4"})
    read_list(page, tmp_path, 10, DUE | {"WO-4": 14})
    page.get_by_label("Keep the decision").check()
    rows = import_and_publish(site, page)
    assert {row["lot"] for row in rows} >= {"WO-5.1", "WO-5.2"}

    read_list(page, tmp_path, 11, DUE | {"WO-4": 14})
    expect(page.get_by_text("This ends: Lot KEY goes first")).to_be_visible()
    import_and_publish(site, page)
    page.goto("/lot/?name=WO-4")
    expect(page.get_by_text("Due Wed 16 Jan 2030").first).to_be_visible()
    page.get_by_role("link", name="Decisions", exact=True).click()
    page.get_by_role("button", name="Lift: WO-5").click()
    expect(page.locator("table.decisions tbody tr")).to_have_count(1)
    page.get_by_role("link", name="Ended").click()
    expect(page.get_by_role("row", name="KEY")).to_contain_text("The customer's line stands still")
