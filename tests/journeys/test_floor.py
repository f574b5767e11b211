from dataclasses import replace
from datetime import UTC, datetime, timedelta

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from inventory.tables import write_folder
from tests.journeys.steps import LONG, drawn, publish, wait_for_status
from tests.live_site import watched_page
from tests.scheduling.floor.days import saw_and_mill
from tests.scheduling.site.shops import MARKUP

# Whether each button takes a tap 0.3 s after the page has answered. The moment is set, so speed plays no part.
TAPS_TAKEN_AT_FIRST = """() => {
  const board = document.querySelector("#board.answered");
  const fresh = board.cloneNode(true);
  board.after(fresh);
  for (const animation of fresh.getAnimations({ subtree: true })) animation.currentTime = 300;
  const shown = [...fresh.querySelectorAll("button")].filter((button) => button.checkVisibility());
  const taken = shown.map((button) => getComputedStyle(button).pointerEvents);
  fresh.remove();
  return taken;
}"""


def publish_todays_plan(site, folder, first="A"):
    """A is due in 4 hours and takes 3, so a breakdown of 4 hours makes it late."""
    now, shop = datetime.now(UTC).replace(microsecond=0), saw_and_mill()
    lots = tuple(replace(lot, due=now + timedelta(hours=hours)) for lot, hours in zip(shop.lots, (4, 30), strict=True))
    write_folder(replace(shop, as_of=now, lots=(replace(lots[0], name=first), lots[1])), folder)
    run = site.api("runs/", {"snapshot": site.upload(sorted(folder.glob("*.csv"))), "rules": ["edd"]})
    site.api(f"variants/{site.finished(run['id'])['best']}/publish/", {})
    return run["id"]


def test_a_foreman_reports_trouble_and_a_planner_replans(page, browser, site, tmp_path):
    publish_todays_plan(site, tmp_path)
    with watched_page(browser, site) as tablet:
        tablet.set_viewport_size({"width": 820, "height": 1180})
        site.sign_in(tablet, "foreman")
        tablet.get_by_role("link", name="Floor").click()
        tablet.get_by_role("link", name="S1").click(timeout=LONG)
        tablet.get_by_role("button", name="Start lot A").click()
        running = tablet.get_by_role("region", name="Running")
        running.get_by_text("Scrap", exact=True).click()
        tablet.get_by_label("Pieces lost just now").fill("2")
        tablet.get_by_role("button", name="Report scrap").click()
        expect(running).to_contain_text("0 of 8 done, 2 scrapped")
        tablet.get_by_text("Breakdown", exact=True).click()
        tablet.get_by_role("button", name="4 h", exact=True).click()
        expect(tablet.get_by_role("button", name="Works again")).to_be_visible()

    page.goto("/")
    expect(page.get_by_text("1 promised date in danger")).to_be_visible(timeout=LONG)
    page.get_by_role("link", name="See what a new plan would gain").click()
    expect(page.get_by_role("row", name="O-1")).to_contain_text("In danger")
    assert len(drawn(page)) == 2
    page.goto("/plans/next/")
    page.get_by_label("Improve for").fill("0")
    page.get_by_role("button", name="Compute the next plan").click()
    wait_for_status(page, "Done")
    expect(page.get_by_text("Lot A of order O-1 is 2 short")).to_be_visible()
    expect(page.get_by_role("columnheader", name="Steps changed")).to_be_visible()
    expect(page.get_by_role("row", name="Keep the sequence, shift the times")).to_be_visible()
    page.get_by_role("link", name="Publish…").click()
    publish(page)
    page.goto("/floor/outlook/")
    expect(page.get_by_role("row", name="O-1")).to_contain_text("late in the plan too")


def test_a_machines_page_says_when_the_server_is_lost_and_catches_up(browser, site, tmp_path):
    publish_todays_plan(site, tmp_path)
    with browser.new_context(base_url=site.url) as context:  # unwatched: a failed request is a console error
        tablet = context.new_page()
        tablet.clock.install()
        site.sign_in(tablet, "foreman")
        tablet.goto("/floor/machine/?name=M1", timeout=LONG)
        context.set_offline(True)
        tablet.clock.run_for(11_000)
        expect(tablet.get_by_text("No connection to the server")).to_be_visible()
        now = datetime.now(UTC).isoformat()
        site.api("events/", {"key": now, "kind": "start", "at": now, "lot": "B", "step": 20, "machine": "M1"})
        context.set_offline(False)
        tablet.clock.run_for(11_000)
        expect(tablet.get_by_role("region", name="Running")).to_contain_text("B step 20", timeout=30_000)
        expect(tablet.get_by_text("No connection to the server")).to_be_hidden()


def test_the_floors_pages_show_markup_as_text_and_pass_axe(page, site, tmp_path):
    run, now = publish_todays_plan(site, tmp_path, MARKUP), datetime.now(UTC).isoformat()
    site.api("events/", {"key": now, "kind": "start", "at": now, "lot": MARKUP, "step": 10, "machine": "S1"})
    naming = ("", "machine/?name=S1", "events/", "tables/")
    for path in (*naming, "outlook/", "norms/", "policy/", f"runs/{run}/past/", f"runs/{run}/risk/"):
        page.goto(f"/floor/{path}", timeout=LONG)
        assert path not in naming or MARKUP in page.inner_text("main"), path
        found = Axe().run(page).response["violations"]
        assert not [it["id"] for it in found if it["impact"] in ("serious", "critical")], path


def test_a_double_tap_on_start_finishes_nothing_and_a_phone_can_undo_on_the_spot(browser, site, tmp_path):
    publish_todays_plan(site, tmp_path, "Twice")
    with watched_page(browser, site) as phone:
        phone.set_viewport_size({"width": 390, "height": 760})
        site.sign_in(phone, "foreman")
        phone.goto("/floor/machine/?name=S1", timeout=LONG)
        phone.on("dialog", lambda dialog: dialog.accept())
        phone.get_by_role("button", name="Start lot Twice").click()
        running = phone.get_by_role("region", name="Running")
        expect(running).to_contain_text("Twice step 10")
        assert set(phone.evaluate(TAPS_TAKEN_AT_FIRST)) == {"none"}
        expect(phone.get_by_role("button", name="Undo")).to_be_in_viewport()
        phone.get_by_role("button", name="Undo").click()
        expect(running).to_contain_text("Nothing is running")


def test_the_list_of_machines_says_so_when_a_proxy_answers_for_a_lost_server(browser, site, tmp_path):
    publish_todays_plan(site, tmp_path)
    with browser.new_context(base_url=site.url) as context:
        tablet = context.new_page()
        tablet.clock.install()
        site.sign_in(tablet, "foreman")
        tablet.goto("/floor/", timeout=LONG)
        tablet.route("**/floor/", lambda route: route.fulfill(status=502, body="Bad Gateway"))
        tablet.clock.run_for(16_000)
        expect(tablet.get_by_text("The server does not answer")).to_be_visible()
        tablet.unroute("**/floor/")
        tablet.clock.run_for(16_000)
        expect(tablet.get_by_text("The server does not answer")).to_be_hidden(timeout=30_000)
