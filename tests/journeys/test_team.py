import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.journeys.steps import LONG, publish, wait_for_status
from tests.journeys.test_floor import publish_todays_plan
from tests.live_site import watched_page


def replan(page):
    page.goto("/plans/next/")
    page.get_by_label("Improve for").fill("0")
    page.get_by_role("button", name="Compute the next plan").click()
    wait_for_status(page, "Done")
    page.get_by_role("link", name="Publish…").click()
    publish(page)


@pytest.mark.usefixtures("team_leaves")
def test_a_planner_adds_a_team_a_foreman_reports_an_absence_and_the_planner_replans(page, browser, site, tmp_path):
    """Only Bob can mill, so his two days away make O-1 late, until Ann learns it."""
    publish_todays_plan(site, tmp_path / "shop")
    page.goto("/shop/team/")
    for number, (name, skill) in enumerate((("Ann", "saw"), ("Bob", "mill")), 1):
        page.get_by_label(f"New person {number}", exact=True).fill(name)
        page.get_by_label(f"New person {number}: {skill}").check()
    page.get_by_role("button", name="Save the team").click()
    replan(page)

    with watched_page(browser, site) as tablet:
        tablet.set_viewport_size({"width": 820, "height": 1180})
        site.sign_in(tablet, "foreman")
        tablet.get_by_role("link", name="Floor").click()
        tablet.get_by_role("link", name="People").click(timeout=LONG)
        tablet.get_by_role("link", name="Bob").click(timeout=LONG)
        expect(tablet.get_by_role("row", name="M1").first).to_contain_text("A step 20")
        tablet.get_by_text("Report an absence").click()
        tablet.get_by_label("Reason").fill("Migraine")
        found = Axe().run(tablet).response["violations"]
        assert not [it["id"] for it in found if it["impact"] in ("serious", "critical")]
        tablet.get_by_role("button", name="The next day too").click()
        expect(tablet.get_by_role("alert").filter(has_text="in danger")).to_contain_text("O-1", timeout=LONG)
        assert "Migraine" not in tablet.content()

    page.goto("/floor/person/?name=Bob")
    expect(page.get_by_role("region", name="Absences")).to_contain_text("Migraine")
    page.goto("/shop/team/")
    page.get_by_label("Ann: mill").check()
    page.get_by_role("button", name="Save the team").click()
    replan(page)
    page.goto("/floor/person/?name=Ann")
    expect(page.get_by_role("row", name="M1").first).to_contain_text("A step 20")
    page.goto("/floor/outlook/")
    expect(page.get_by_role("row", name="O-1")).to_contain_text("On time")
