"""People on the floor's pages and in its API."""

from dataclasses import replace
from decimal import Decimal

import pytest

from inventory.tables import InputError
from inventory.tables.model.records import Absence
from planner.core.models import AuditEntry
from scheduling.floor.models import Event
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report, report_table
from scheduling.services.publishing import publish
from scheduling.services.quoting import quote_now
from tests.scheduling.floor.days import event, hours_of, published, saw_and_mill
from tests.scheduling.floor.teams import staffed, with_setter
from tests.scheduling.present.week import expected, imported, next_plan
from tests.scheduling.site.shops import MARKUP, at

BOB, MILL = "/floor/person/?name=Bob", "/floor/machine/?name=M1"
ABSENT = {"token": "t", "kind": "absence", "days": "1"}


def work_on(page):
    return [(it.stint.lot, it.stint.phase, it.stint.start) for it in page.context["tasks"]]


def test_a_foreman_reports_an_absence_and_sees_the_danger_at_once(client_as, clock):
    clock(0.5)
    published(staffed())
    foreman = client_as("foreman")
    assert work_on(foreman.get(BOB)) == [("A", "run", at(1)), ("B", "run", at(3))]
    assert "10 × gear" in foreman.get(BOB).text
    for _ in "12":
        page = foreman.post(BOB, ABSENT)
    assert Event.objects.count() == 1
    assert "Bob is absent from Mon 7 Jan, 06:30 until Tue 8 Jan, 00:00" in page.text
    assert "2 promised dates in danger" in page.text and "2 promised dates in danger" in foreman.get("/").text
    assert work_on(page) == [("A", "run", at(18)), ("B", "run", at(20))]
    clock(2)
    assert work_on(foreman.post(BOB, {"token": "u", "kind": "return"})) == [("A", "run", at(2)), ("B", "run", at(4))]


def test_a_colleague_with_the_skill_takes_over_and_no_date_is_in_danger(clock, client):
    clock(0)
    published(staffed("Ann:saw Bob:mill Cy:mill,saw"))
    assert "No further promised date" in client.post(BOB, ABSENT).text
    assert [lot for lot, *_ in work_on(client.get("/floor/person/?name=Cy"))] == ["A", "B"]


@pytest.mark.parametrize(
    ("calendar", "asked", "hours"),
    [
        ("early", {"missed": "on"}, (0, 18)),
        ("early", {"days": "week"}, (2, 6 * 24 + 18)),
        ("early", {"days": "2", "since": "2030-01-09T06:00"}, (48, 90)),
        ("early", {"days": "", "until": "2030-01-07T11:00"}, (2, 5)),
        ("night", {}, (2, 24)),
    ],
)
def test_an_absence_lasts_as_its_button_says_and_through_a_night_shift(clock, client, calendar, asked, hours):
    clock(2)
    published(staffed(f"Ann:saw Bob:mill:{calendar}"))
    client.post(BOB, ABSENT | asked)
    assert Event.objects.values_list("at", "until").get() == tuple(map(at, hours))


def test_a_bad_absence_is_refused_and_a_viewer_reports_none(clock, client, client_as):
    clock(2)
    published(staffed())
    for asked, said in (
        ({"days": ""}, "Say when the absence ends"),
        ({"days": "", "until": "2030-01-07T07:00"}, "must end after it begins"),
        ({"since": "9999-12-31T00:00"}, "Check the year"),
    ):
        assert said in client.post(BOB, ABSENT | asked).text
    assert client_as("viewer").post(BOB, ABSENT).status_code == 403
    assert client.get("/floor/person/?name=Nobody").status_code == 404
    with pytest.raises(InputError, match=r"no person Bop\. Did you mean “?Bob"):
        report(None, event("absence", 0, person="Bop", until=5))
    assert not Event.objects.exists()


def test_an_absence_outlasts_the_next_list_and_counts_in_plans_and_quotes(api, clock):
    clock(0)
    published(staffed())
    report(None, event("absence", 0, person="Bob", until=30))
    clock(24)
    assert "Bob's absence until Tue 8 Jan, 12:00 still counts" in imported(api, staffed(as_of=at(24)))
    assert hours_of(next_plan().best)["A/20"] == (30, 32)
    assert quote_now(the_present().plan.variant, "gear", Decimal(5)).safe == at(35)


def test_a_next_plan_during_a_setup_keeps_it_and_is_carried_on_as_it_is(clock):
    clock(0)
    published(with_setter())
    clock(1.5)
    run = next_plan()
    assert {hours_of(variant)["A/20"] for variant in run.variants.all()} == {(1.5, 4)}
    publish(None, run.best)
    for hour in (1.75, 3):
        clock(hour)
        assert expected() == {"A": 4, "B": 7}


def test_only_planners_see_why_somebody_is_away(client_as, api_as, clock):
    clock(0)
    plan = published(staffed(absences=(Absence("Bob", at(50), at(60), "Dentist"),)))
    answer = api_as("foreman").post(
        "/api/v1/events/",
        {"key": "k", "kind": "absence", "at": at(0), "until": at(3), "person": "Bob", "reason": "Migraine"},
        format="json",
    )
    assert (answer.status_code, answer.json()["reason"]) == (201, "")
    table = b"kind,at,until,person,reason\nabsence,2030-01-08 06:00,2030-01-08 09:00,Bob,Funeral\n"
    report_table(None, [("events.csv", table)])
    run = next_plan()
    pages = [
        "/",
        BOB,
        MILL,
        "/floor/people/",
        "/floor/events/",
        "/floor/outlook/",
        "/shop/team/",
        run.get_absolute_url(),
    ]
    routes = ["events/", "present/", "absences/", f"runs/{run.pk}/", f"plans/{plan.pk}/stints.csv"]

    def seen_by(role):
        texts = [client_as(role).get(page).text for page in pages]
        texts += [api_as(role).get(f"/api/v1/{route}").text for route in routes]
        return {reason for reason in ("Dentist", "Migraine", "Funeral") if reason in "".join(texts)}

    assert (seen_by("viewer"), seen_by("foreman"), len(seen_by("planner"))) == (set(), set(), 3)
    assert "Bob is absent" not in client_as("foreman").get("/floor/events/?q=Migraine").text
    assert "Migraine" not in str(list(AuditEntry.objects.values()))


def test_a_start_names_the_person_and_warns_of_one_who_lacks_the_skill(clock, client):
    clock(1)
    published(with_setter())
    report(None, event("finish", 1, "A", 10, "S1"))
    card = client.get(MILL).context["board"].next
    assert (card.able, card.person, card.planned.crew) == (("Sam", "Bob"), "Sam", "Sam (setup), Bob")
    start = {"token": "t", "kind": "start", "lot": "A", "step": 20}
    assert "Started by Sam" in client.post(MILL, start | {"person": "Sam"}).text
    assert "Ann does not have the skill mill" in client.post(MILL, start | {"token": "u", "person": "Ann"}).text


def test_a_name_that_looks_like_markup_stays_text(clock, client):
    clock(0)
    shop = staffed()
    people = (replace(shop.people[0], name=MARKUP), shop.people[1])
    published(replace(shop, people=people, skills=(replace(shop.skills[0], person=MARKUP), shop.skills[1])))
    report(None, event("start", 0, "A", 10, "S1", person=MARKUP))
    report(None, event("absence", 0, person=MARKUP, until=1, reason=MARKUP))
    for path in ("", "people/", f"person/?name={MARKUP}", "machine/?name=S1", "events/", "outlook/"):
        text = client.get(f"/floor/{path}").text
        assert "&lt;img" in text and MARKUP not in text, path


def test_a_shop_without_people_sees_nothing_of_them(clock, client):
    clock(0)
    plan = published(saw_and_mill())
    for page in ("/floor/", "/floor/machine/?name=S1", "/floor/events/", f"/variants/{plan.variant_id}/print/"):
        assert not any(word in client.get(page).text.lower() for word in ("people", "person", "stints")), page
    receipt = report(None, event("start", 0, "A", 10, "S1", person="Ann"))
    assert "has no people" in receipt.notices[0] and Event.objects.get().person == ""
