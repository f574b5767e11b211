"""Decisions and pages about people and tools, from one day to the next."""

import re
from dataclasses import replace

from inventory.models import RoutingStep
from inventory.services.snapshots import load_shop, store_shop
from inventory.tables.model.records import Absence, Person, Skill, Tool
from scheduling.floor.present import the_present
from scheduling.models import Decision, Scenario, Variant
from scheduling.services.publishing import publish
from scheduling.stored import case_of, schedule_of
from tests.scheduling.present.week import gears, imported, listed, next_plan, published_next, standing
from tests.scheduling.site.shops import MARKUP, at, work_off
from tests.scheduling.staffed_shops import team


def staffed(hour, *lots, **changes):
    return listed(hour, *lots, **team("ann:saw,mill bob:mill cy:saw") | {"tools": (Tool("jig"),)} | changes)


def who_does(variant, lot, step):
    case, stints = case_of(variant.run_id), schedule_of(variant.pk).stints
    return {case.people[person] for person in stints["person"][stints["op"] == case.find_op(lot, step)]}


def test_a_step_that_is_given_away_outlasts_lists_and_plans_until_it_is_finished(clock, api, client):
    clock(0)
    imported(api, staffed(0, gears("A")))
    best = next_plan().best
    assert who_does(best, "A", 20) == {"bob"}
    form = client.get(f"/variants/{best.pk}/edit/?lot=A&step=20").text
    assert [person for person in ("ann", "bob", "cy") if f'value="{person}"' in form] == ["ann", "bob"]
    asked = {"action": "give", "lot": "A", "step": 20}
    refused = client.post(f"/variants/{best.pk}/edit/", asked | {"person": "cy"})
    assert (refused.status_code, refused.content) == (409, b"cy cannot do lot A, step 20, which needs the skill mill.")
    given = api.post(f"/api/v1/variants/{best.pk}/edit/", asked | {"person": "ann"}).json()
    publish(None, Variant.objects.get(pk=given["id"]))

    imported(api, staffed(0.25, gears("B", due=1), gears("A")))
    assert standing() == [("give", "A")]
    assert who_does(published_next().variant, "A", 20) == {"ann"}
    assert "has step 20 given to ann" in client.get("/decisions/").text

    assert "no longer has the lot" in imported(api, staffed(0.5, gears("B")))
    assert standing() == []


def test_a_given_step_is_free_again_when_its_person_loses_the_skill(api, clock):
    clock(0)
    imported(api, staffed(0, gears("A")))
    asked = {"kind": "give", "lot": "a", "step": 20}
    assert "Did you mean ann" in api.post("/api/v1/decisions/", asked | {"person": "anne"}).text
    assert api.post("/api/v1/decisions/", asked | {"person": "ANN"}).json()["terms"]["person"] == "ann"
    said = imported(api, staffed(1, gears("A"), **team("ann:saw bob:mill")))
    assert "ann cannot do step 20, which needs the skill mill" in said
    assert standing() == []


def test_a_scenario_of_people_and_tools_becomes_the_shops_own(clock, api, client):
    clock(0)
    imported(api, staffed(0, gears("A")))
    hours = {"start": at(1).isoformat(), "end": at(2).isoformat()}
    changes = [{"kind": "extra_person", "skill": "saw", "calendar": ""}, {"kind": "extra_tool", "tool": "jig"}]
    made = api.post("/api/v1/scenarios/", {"name": "More", "changes": changes}, format="json").json()
    assert made["changes"] == changes
    for kind, fields in {
        "new_skill": {"person": "New person 1", "skill": "mill"},
        "absence": {"person": "bob", **hours},
        "extra_shift": {"target": "saw", "people": ["ann", "cy"], **hours},
    }.items():
        assert client.post(f"/scenarios/{made['id']}/?add={kind}", fields).status_code == 302
    api.post(f"/api/v1/scenarios/{made['id']}/compute/", {"seconds": 0})
    work_off()
    publish(None, Scenario.objects.get().runs.get().best, accept_changes=True)

    imported(api, staffed(0.5, gears("A")))
    shop = the_present().shop
    assert (shop.people[-1], shop.skills[-1]) == (Person("New person 1"), Skill("New person 1", "mill"))
    assert (shop.tools, shop.absences) == ((Tool("jig", 2),), (Absence("bob", at(1), at(2)),))
    assert {it.person for it in shop.overtime} == {"", "ann", "cy"}

    imported(api, staffed(3, gears("A"), tools=(Tool("jig", 2),)))
    assert [each.terms.kind for each in Decision.objects.standing()] == ["extra_person", "new_skill"]


def test_a_shop_without_people_is_offered_nothing_about_them(clock, api, client):
    clock(0)
    imported(api, listed(0, gears("A", due=0.1)))
    best = published_next().variant
    scenario = client.post("/scenarios/", {"name": "Try"}).url
    tabs = ("edit/?lot=A", "load/", "remedies/", "remedies/?trials", "lot/?name=A")
    for path in (scenario, f"/runs/{best.run_id}/", *(f"/variants/{best.pk}/{tab}" for tab in tabs)):
        text = client.get(path).text.casefold().replace("&quot;skills&quot;: []", "")
        assert text and not re.findall("person|people|skill|handovers|worked by", text), path


def test_pages_name_people_as_text_and_keep_an_absences_reason_to_themselves(clock, api, client_as):
    clock(0)
    people, skills = (Person(MARKUP),), (Skill(MARKUP, "saw"), Skill(MARKUP, "mill"))
    away = (Absence(MARKUP, at(0), at(5), "toothache"),)
    imported(api, staffed(0, gears("A", due=1), people=people, skills=skills, absences=away))
    best, viewer = next_plan().best, client_as("viewer")
    for tab in ("lot/?name=A", "load/", "remedies/?trials"):
        text = viewer.get(f"/variants/{best.pk}/{tab}").text
        assert "toothache" not in text and MARKUP not in text
        assert tab.startswith("remedies") or ("&lt;img" in text and "Handovers" in text)
    assert "toothache" not in viewer.get(f"/gantt/?v={best.pk}&rows=person").text


def test_a_lot_that_can_never_be_done_is_named_with_its_reason_and_not_as_held(clock, api, client):
    clock(0)
    shop = staffed(0, gears("A"), gears("B", next_step=20), tools=(Tool("jig", 0),))
    imported(api, replace(shop, routings=(replace(shop.routings[0], tools=("jig",)), *shop.routings[1:])))
    best = published_next().variant
    for path in ("/", f"/runs/{best.run_id}/", f"/variants/{best.pk}/orders/", "/lot/?name=A"):
        text = client.get(path).text
        assert "cannot be made" in text and "needs the tool jig, and there is none" in text
        assert "on hold" not in text.casefold()


def test_a_tool_on_a_parts_routing_counts_for_lots_that_list_their_own_steps(clock):
    clock(0)
    shop = staffed(0, gears("A"), gears("B"))
    own = tuple(replace(way, owner=lot) for lot in "AB" for way in shop.routings if way.owner == gears("A").part)
    snapshot = store_shop(None, replace(shop, operations=own))
    RoutingStep.objects.filter(step=20).update(tools=["jig"])
    assert {(way.step, way.tools) for way in load_shop(snapshot).operations} == {(10, ()), (20, ("jig",))}
    assert not any(way.tools for way in snapshot.records("operations"))
    assert case_of(next_plan().pk).problem.options["stop_tool"].any()
