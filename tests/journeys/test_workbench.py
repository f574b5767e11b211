from dataclasses import replace
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from inventory.tables import write_folder
from inventory.tables.records import Machine, Part, Step
from tests.journeys import steps
from tests.live_site import watched_page
from tests.scheduling.site.shops import MARKUP, one_lathe


def variants_of(site, shop, folder):
    write_folder(shop, folder)
    asked = {"snapshot": site.upload(sorted(folder.glob("*.csv"))), "rules": ["edd", "lpt"], "seconds": 0}
    return asked["snapshot"], site.finished(site.api("runs/", asked)["id"])


@pytest.fixture
def chart(page, site, tmp_path):
    """B from 06:00 and A from 07:00 on the lathe, beside an idle mill."""
    _, run = variants_of(site, one_lathe(machines=(Machine("L1", "lathe"), Machine("M1", "mill"))), tmp_path / "shop")
    page.goto(f"/variants/{run['best']}/")
    steps.drawn(page)
    return page


def said(page):
    steps.drawn(page)
    return page.locator("#variant-head").get_by_role("status")


def test_drag_refusal_undo_redo_improve_and_print(chart):
    page, origin = chart, chart.url
    steps.drag(page, steps.bar(page, "A"), rows=1)
    expect(page.locator("[data-refusal]")).to_contain_text("M1 cannot do lot A, step 10")
    steps.drag(page, steps.bar(page, "A"), seconds=-3600)
    expect(said(page)).to_contain_text("Moved lot A, step 10 to L1, Mon 7 Jan, 06:00; 1 other operation")
    expect(page.locator(".figures div", has_text="Worst lateness")).to_contain_text("2 h +1 h")

    page.keyboard.press("Control+z")
    page.wait_for_url(f"{origin}*")
    steps.drawn(page)
    page.get_by_role("button", name="Redo").click()
    expect(said(page)).to_contain_text("Moved lot A")

    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Dispatch lists, all").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    page.get_by_role("button", name="Improve the rest").click()
    page.get_by_text("Improved round the pins").wait_for()
    page.evaluate("document.querySelector('[formaction$=\"/stop/\"]')?.click()")  # unless it has ended by itself
    steps.wait_for_status(page, "Done")
    expect(page.get_by_label("Recommendation")).to_contain_text("1 lot late, by 2 h")


def test_expedite_unpin_pin_and_move_from_the_keyboard(chart):
    page = chart
    page.get_by_label("Lot to change").fill("A")
    page.keyboard.press("Enter")
    for button, text in (("Expedite the lot", "1 h sooner"), ("Unpin", "Unpinned lot A"), ("Pin", "Pinned lot A")):
        steps.drawn(page)
        page.get_by_role("button", name=button, exact=True).press("Enter")
        expect(said(page)).to_contain_text(text)
    steps.drawn(page)
    page.get_by_label("Start").fill("2030-01-07T12:00")
    page.keyboard.press("Enter")
    expect(said(page)).to_contain_text("Moved lot A, step 10 to L1, Mon 7 Jan, 12:00")


def test_every_page_shows_markup_as_text_and_passes_axe(browser, site, tmp_path):
    a, b = (replace(lot, part=MARKUP) for lot in one_lathe().lots)
    shop = one_lathe(
        machines=(Machine(MARKUP, MARKUP),),
        parts=(Part(MARKUP),),
        routings=(Step(MARKUP, 10, MARKUP, unit_min=Decimal(60)),),
        lots=(replace(a, name=MARKUP, order=MARKUP), b),
    )
    snapshot, run = variants_of(site, shop, tmp_path / "shop")
    site.api(f"variants/{run['best']}/publish/", {"comment": MARKUP})
    variant, both = f"/variants/{run['best']}/", "&".join(f"v={each['id']}" for each in run["variants"])
    named = ["/", "/plans/", f"/shop/snapshots/{snapshot}/", f"/compare/?{both}", f"{variant}?lot={MARKUP}"]
    named += [variant + tab for tab in ("orders/", "lots/", f"lot/?name={MARKUP}", "load/", "remedies/")]
    others = [
        "/upload/",
        "/runs/new/",
        f"/runs/{run['id']}/",
        f"{variant}publish/",
        "/scenarios/",
        "/delivery/",
        "/status/",
    ]
    faults = []
    with watched_page(browser, site) as page:
        site.sign_in(page, "admin")
        for path in named + others:
            page.goto(path)
            if path in named:
                expect(page.locator("main")).to_contain_text(MARKUP[:12])
            if page.locator("[data-gantt]").count():
                steps.drawn(page)
            assert page.locator("main img").count() == 0, path
            found = Axe().run(page).response["violations"]
            faults += [(path, f["id"], f["nodes"][0]["html"]) for f in found if f["impact"] in ("serious", "critical")]
    assert faults == []
