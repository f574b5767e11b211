"""Makes the manual's pictures from the sample shop: python -m docs.screenshots"""

import tempfile
from datetime import date, timedelta
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from inventory.tables import Shop, sample_shop, write_folder
from tests.journeys.steps import bar, drag, drawn
from tests.live_site import Site, system_chromium, watched_page

IMAGES = Path(__file__).parent / "images"


def the_day_after_publishing(site: Site, page: Page, shop: Shop) -> None:
    key_lot = max((lot for lot in shop.lots if lot.due and not lot.feeds), key=lambda lot: lot.due).name
    site.api("decisions/", {"kind": "expedite", "lot": key_lot, "reason": "The customer's line stands still"})
    stop = {"machine": shop.machines[2].name, "at": shop.as_of.isoformat()}
    site.api(
        "events/", {"key": "1", "kind": "breakdown", "until": (shop.as_of + timedelta(days=2)).isoformat(), **stop}
    )
    page.set_viewport_size({"width": 1400, "height": 760})
    for name, url in (("home", "/"), ("lot", f"/lot/?name={key_lot}")):
        page.goto(url)
        page.screenshot(path=IMAGES / f"{name}.png")
    run = site.finished(site.api("replans/", {"seconds": 10})["id"])
    page.set_viewport_size({"width": 1400, "height": 900})
    page.goto(f"/runs/{run['id']}/")
    page.locator("#trade-offs .point").first.wait_for()
    page.screenshot(path=IMAGES / "run.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site, sync_playwright() as driver:
        folder = Path(scratch) / "shop"
        shop = sample_shop(date(2030, 3, 4), "Europe/Berlin", team=True)
        write_folder(shop, folder)
        run = site.finished(site.api("runs/", {"snapshot": site.upload(sorted(folder.iterdir())), "seconds": 10})["id"])
        late = next(variant["id"] for variant in run["variants"] if variant["figures"]["late_lots"] > 1)
        start = int(shop.as_of.timestamp())
        window = f"from={start}&to={start + 110 * 3600}"
        with watched_page(driver.chromium.launch(executable_path=system_chromium()), site) as page:
            site.sign_in(page)
            for name, url, height in (
                ("gantt", f"/variants/{late}/?{window}", 890),
                ("compare", f"/compare/?v={run['best']}&v={late}&{window}", 1230),
            ):
                page.set_viewport_size({"width": 1400, "height": height})
                page.goto(url)
                drawn(page)
                page.screenshot(path=IMAGES / f"{name}.png")
            page.set_viewport_size({"width": 1400, "height": 930})
            page.goto(f"/variants/{late}/lots/")
            page.get_by_role("link", name="Why?").first.click()
            page.get_by_role("region", name="Step by step").wait_for()
            page.screenshot(path=IMAGES / "why.png")
            page.goto(f"/variants/{run['best']}/?{window}")
            drawn(page)
            longest = bar(page)
            page.mouse.click(longest["x"], longest["y"])
            drawn(page)
            drag(page, bar(page), seconds=6 * 3600)
            page.get_by_text("Compare with the original").wait_for()
            drawn(page)
            page.mouse.move(0, 0)
            page.screenshot(path=IMAGES / "change.png")
            site.api(f"variants/{run['best']}/publish/", {})
            the_day_after_publishing(site, page, shop)
            page.set_viewport_size({"width": 820, "height": 900})
            page.goto("/floor/machine/?name=Saw")
            page.get_by_role("region", name="Next").get_by_role("button", name="Start").click()
            page.get_by_text("Recorded.").wait_for()
            page.get_by_role("button", name="Undo").hover()  # waits until the buttons have rested
            page.screenshot(path=IMAGES / "floor.png")


if __name__ == "__main__":
    main()
