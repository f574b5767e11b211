"""Scenarios and remedies in shops with people and tools."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables import InputError
from inventory.tables.model.records import Absence, Tool
from scheduling.charts.timeline import Timeline
from scheduling.decisions.applying import Decided
from scheduling.decisions.listing import of_scenario
from scheduling.decisions.terms import terms_from_json, terms_to_json
from scheduling.engine.figures import FIGURES
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from scheduling.what_if import changes
from scheduling.what_if.changes import ExtraMachine, ExtraPerson, ExtraShift, ExtraTool, NewSkill, PersonAway
from scheduling.what_if.remedies import remedies
from tests.scheduling.shops import WEEKDAYS, at, planned, shift, shop
from tests.scheduling.staffed_shops import random_staffed_shop, team, with_steps

# Ann saws A from 6 to 12, and then B, which she finishes the next day at 10. Bob has nothing to do.
BASE = shop(
    "S1:SAW:c S2:SAW:c",
    {"A": "SAW 360", "B": "SAW 360"},
    lots={"A": {"due": at("12:00")}, "B": {"due": at("13:00")}},
    shifts=[shift(WEEKDAYS, "06:00", "14:00")],
    tools=[Tool("jig")],
    **team("ann:SAW:c bob::c"),
)
JIGGED = with_steps(replace(BASE, **team("ann:SAW:c bob:SAW:c")), A={"tools": ("jig",)}, B={"tools": ("jig",)})
CASES = [
    (BASE, ExtraPerson("saw", "C"), "06:00-12:00"),
    (BASE, NewSkill("Bob", "SAW"), "06:00-12:00"),
    (JIGGED, ExtraTool("jig"), "06:00-12:00"),
    (BASE, PersonAway("ann", at("13:00"), at("14:00")), "12:00-03-02 11:00"),
    (BASE, ExtraShift("SAW", at("14:00"), at("18:00")), "12:00-03-02 10:00"),
    (BASE, ExtraShift("SAW", at("14:00"), at("18:00"), ("ann",)), "12:00-18:00"),
    (BASE, ExtraShift("", at("14:00"), at("18:00")), "12:00-18:00"),
]


def remedies_for(made):
    case = translate(made)
    return remedies(made, Timeline(case, compute_variant(case.problem, Recipe("edd", "non-delay")).schedule), ())


@pytest.mark.parametrize(("made", "change", "times"), CASES)
def test_a_change_shows_in_the_plan_and_its_decisions_make_the_same_shop(made, change, times):
    (stored,) = changes.changes_from_json(changes.changes_to_json([change]))
    changed = changes.apply_changes(made, [stored])
    assert stored == change
    assert planned(changed, "edd")["B/10"].partition(" ")[2] == times
    assert Decided(made, terms_from_json(terms_to_json(of_scenario(made, changed)))).shop == changed


def test_decisions_end_when_the_master_data_has_caught_up():
    changed = changes.apply_changes(BASE, [ExtraPerson("SAW"), NewSkill("bob", "SAW"), ExtraTool("jig")])
    again = Decided(changed, of_scenario(BASE, changed))
    assert (len(again.misfits), again.shop) == (3, changed)


def test_an_extra_machine_is_as_slow_as_its_model():
    made = replace(BASE, machines=(BASE.machines[0], replace(BASE.machines[1], efficiency=Decimal(50))))
    changed = changes.apply_changes(made, [ExtraMachine("S2")])
    assert changed.machines[2].efficiency == 50
    assert Decided(made, of_scenario(made, changed)).shop == changed


def test_changes_of_the_first_format_still_open():
    entry = {"kind": "extra_shift", "target": "SAW", "start": str(at("14:00")), "end": str(at("18:00"))}
    assert changes.changes_from_json(json.dumps({"version": 1, "changes": [entry]})) == [CASES[4][1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (ExtraPerson("SAWW"), "no skill named “SAWW”. Did you mean SAW"),
        (ExtraPerson("SAW", "nights"), "no calendar named “nights”"),
        (NewSkill("bobb", "SAW"), "Did you mean bob"),
        (NewSkill("ann", "SAW"), "ann has the skill SAW already"),
        (ExtraTool("jigg"), "Did you mean jig"),
        (PersonAway("ann", at("14:00"), at("13:00")), "end must come after"),
        (ExtraShift("", at("14:00"), at("18:00"), ("anne",)), "Did you mean ann"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        changes.apply_changes(BASE, [change])


def test_a_second_sawyer_helps_as_a_third_saw_does_not_and_a_shift_comes_with_its_people():
    found = {remedy.change: round(remedy.after["tardiness"] * 24) for remedy in remedies_for(BASE)}
    assert found == {
        ExtraPerson("SAW", "c"): 0,
        NewSkill("bob", "SAW"): 0,
        ExtraShift("SAW", at("14:00"), at("22:00"), ("ann",)): 5,
        ExtraMachine("S1"): 21,
    }


def test_a_second_jig_is_the_best_remedy_where_lots_wait_for_the_first():
    best = remedies_for(JIGGED)[0]
    assert (best.title, best.percent) == ("One more tool: jig", 100)


def test_nobody_who_is_away_is_asked_to_stay_on():
    made = replace(JIGGED, absences=(Absence("ann", at("14:00"), at("23:00")),))
    assert [it.change.people for it in remedies_for(made) if isinstance(it.change, ExtraShift)] == [("bob",)]


@pytest.mark.parametrize("seed", range(5))
def test_any_staffed_shop_gets_remedies_that_lose_nothing(seed):
    found = remedies_for(random_staffed_shop(seed))
    assert found and found[0].saved >= 0
    assert len({remedy.title for remedy in found}) == len(found)


def test_a_gain_that_no_trial_reaches_is_estimated_from_the_trials(monkeypatch):
    """The schedule is 21 hours late. If trials come to 100 days without a change and 50 with it, half is gained."""
    figures = dict.fromkeys(FIGURES, 0)

    def trials(case, *_):
        return [figures | {"tardiness": 50 if len(case.people) > len(BASE.people) else 100}] * 2

    monkeypatch.setattr("scheduling.what_if.remedies._trials", trials)
    best, *others = remedies_for(BASE)
    assert (best.change, best.is_estimate, round(best.percent)) == (ExtraPerson("SAW", "c"), True, 50)
    assert not any(it.is_estimate or it.saved for it in others)
