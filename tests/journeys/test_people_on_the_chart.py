from dataclasses import replace

import pytest
from playwright.sync_api import expect

from inventory.tables.model.records import Person, Skill
from tests.journeys.steps import bar, drag, drawn
from tests.journeys.test_workbench import open_chart, said
from tests.scheduling.site.shops import MARKUP, one_lathe


@pytest.mark.usefixtures("team_leaves")
def test_a_step_is_given_to_another_person_by_dragging_and_from_the_keyboard(page, site, tmp_path):
    """Ann turns both lots. Bob could too, and the third person could not."""
    people, skills = tuple(map(Person, ("Ann", "Bob", MARKUP))), (Skill("Ann", "lathe"), Skill("Bob", "lathe"))
    open_chart(page, site, replace(one_lathe(), people=people, skills=skills), tmp_path / "shop")
    page.get_by_label("Rows", exact=True).select_option("person")
    expect(page.locator(".gantt-rows li")).to_have_text(["Ann", "Bob", MARKUP])
    drawn(page)

    drag(page, bar(page, "A"), rows=2)
    expect(page.locator("[data-refusal]")).to_contain_text(f"{MARKUP} cannot do lot A, step 10")
    drag(page, bar(page, "A"), rows=1)
    expect(said(page)).to_contain_text("Gave lot A, step 10 to Bob")

    choice = page.get_by_role("combobox", name="Person")
    expect(choice).to_have_value("Bob")
    choice.select_option("")
    choice.press("Enter")
    expect(said(page)).to_contain_text("Left lot A, step 10 to anybody")

    page.get_by_role("link", name="Load", exact=True).click()
    expect(page.locator("#skill-heat")).to_contain_text("lathe")
