from datetime import date

from playwright.sync_api import expect

from inventory.tables import sample_shop
from planner.servers.application import default_processes
from tests.journeys import steps
from tests.live_site import wait_for


def test_watch_the_curve_stop_and_keep_go_on_and_cancel(page, site, tmp_path):
    steps.upload(page, sample_shop(date(2030, 1, 7), "Europe/Rome"), tmp_path / "shop")
    page.get_by_role("link", name="Plan it alone").click()
    page.get_by_label("Aim first for").select_option("mean_flow_min")
    page.get_by_label("Improve for").fill("600")
    page.get_by_role("button", name="Compute variants").click()
    expect(page.get_by_text("Best so far:")).to_be_visible(timeout=steps.LONG)
    expect(page.locator("#curve .js-line")).to_be_attached()

    page.get_by_role("button", name="Stop and keep").click()
    steps.wait_for_status(page, "Done")
    expect(page.get_by_label("Recommendation")).to_contain_text("improvement took mean flow time from")
    expect(page.locator(".ranking tbody tr").first).to_contain_text("Improved by search")
    expect(page.locator("#trade-offs .point").first).to_be_attached()

    page.get_by_role("button", name="Keep going").click()
    steps.wait_for_status(page, "Improving")
    page.get_by_role("button", name="Cancel").click()
    steps.wait_for_status(page, "Cancelled")


def test_long_searches_on_every_process_do_not_make_a_quick_run_wait_for_their_end(page, site, tmp_path):
    steps.upload(page, sample_shop(date(2030, 1, 7), "Europe/Rome"), tmp_path / "shop")
    ask = {"snapshot": site.api("snapshots/")["results"][0]["id"], "rules": ["edd / active"], "objective": "flow"}
    searches = [site.api("runs/", ask | {"seconds": 600})["id"] for _ in range(default_processes())]
    try:
        wait_for(lambda: all(site.api(f"runs/{search}/")["bounds"] for search in searches))
        quick = site.api("runs/", ask)["id"]
        wait_for(lambda: site.api(f"runs/{quick}/")["status"] == "done")
        assert {site.api(f"runs/{search}/")["status"] for search in searches} == {"running"}
    finally:
        for search in searches:
            site.api(f"runs/{search}/cancel/", {})
