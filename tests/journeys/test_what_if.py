from playwright.sync_api import expect

from tests.journeys import steps
from tests.scheduling.site.shops import one_lathe


def test_a_scenario_is_compared_with_its_base_and_shows_its_changes_before_publishing(page, site, tmp_path):
    steps.upload(page, one_lathe(), tmp_path / "shop")
    page.get_by_role("link", name="What if").click()
    page.get_by_label("Name").fill("A second lathe")
    page.get_by_role("button", name="New scenario").click()
    page.get_by_role("link", name="One more machine").click()
    page.get_by_label("Like this machine").fill("L1")
    page.get_by_role("button", name="Add this change").click()
    page.get_by_label("Improve for").fill("0")
    page.get_by_role("button", name="Compute").click()
    steps.wait_for_status(page, "Done")
    page.get_by_role("link", name="Compare with the base", exact=True).click()

    steps.drawn(page)
    expect(page.get_by_role("row", name="Late lots")).to_contain_text("−1, better")
    assert [rows.locator("li").count() for rows in page.locator(".gantt-rows").all()] == [1, 2]
    assert site.api("machines/")["count"] == 1

    page.get_by_role("link", name="Publish B").click()
    expect(page.get_by_text("One more machine like L1", exact=True)).to_be_visible()
    expect(page.get_by_text("lathe extra 1 is one more machine like L1")).to_be_visible()
    page.get_by_label("These changes will be made").check()
    steps.publish(page)


def test_a_delivery_date_that_delays_nothing_and_an_earlier_one_with_its_cost(page, tmp_path):
    steps.upload(page, one_lathe(), tmp_path / "shop")
    steps.start_run(page)
    steps.wait_for_status(page, "Done")
    page.get_by_role("link", name="Publish").click()
    steps.publish(page)

    page.get_by_role("link", name="Delivery date").click()
    expect(page.locator("datalist option[value=shaft]")).to_have_count(1)  # beside the parts of earlier lists
    page.get_by_label("How many").fill("2")
    page.get_by_label("Of which part").fill("shaft")
    page.get_by_role("button", name="Find a date").click()
    expect(page.locator(".answer strong")).to_have_text(["Mon 7 Jan 2030, 12:00", "Mon 7 Jan 2030, 08:00"])
    expect(page.get_by_role("row", name="Becomes late")).to_contain_text("O-2")
