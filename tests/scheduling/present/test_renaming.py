"""What was reported, decided and planned about a person or a tool follows its new name."""

from decimal import Decimal

from inventory.tables.model.records import Tool
from scheduling.floor.present import the_present
from scheduling.floor.services.reporting import report
from scheduling.models import Decision
from tests.scheduling.floor.days import event, published
from tests.scheduling.floor.teams import staffed
from tests.scheduling.present.week import decided, expected, imported
from tests.scheduling.site.shops import at


def rename(api, table, column, old, new):
    row = next(it for it in api.get(f"/api/v1/{table}/").json()["results"] if it[column] == old)
    answer = api.patch(f"/api/v1/{table}/{row['id']}/", {column: new, "version": row["version"]}, format="json")
    assert answer.status_code == 200, answer.json()


def absent():
    return [(it.person, it.end) for it in the_present().state.absences]


def test_a_reported_absence_follows_its_person_and_not_their_old_name(clock, api, client):
    clock(0)
    published(staffed())
    report(None, event("absence", 0, person="Bob", until=9))
    before = expected()
    clock(0.1)
    rename(api, "people", "person", "Bob", "Rob")
    rename(api, "people", "person", "Rob", "Robert")
    rename(api, "people", "person", "Ann", "Bob")
    assert (absent(), expected()) == ([("Robert", at(9))], before)
    assert "Robert's absence" in imported(api, staffed("Bob:saw Robert:mill", as_of=at(0.1)))

    clock(0.2)
    report(None, event("absence", 0.2, person="Bob", until=2))
    assert absent() == [("Robert", at(9)), ("Bob", at(2))]
    client.post("/floor/person/?name=Robert", {"token": "t", "kind": "return"})
    assert absent() == [("Robert", at(0.2)), ("Bob", at(2))]


def test_decisions_follow_a_person_and_a_tool(api, clock):
    clock(0)
    published(staffed("Ann:saw Bob:mill Cy:mill", tools=(Tool("vice"),)))
    decided("give", "A", step=20, person="Cy")
    decided("extra_tool", tool="vice", quantity=Decimal(2))
    rename(api, "people", "person", "Cy", "Cyrus")
    rename(api, "tools", "tool", "vice", "clamp")
    assert [it.terms.person or it.terms.tool for it in Decision.objects.standing()] == ["Cyrus", "clamp"]
    baseline = the_present().state.baseline
    assert (baseline.given, baseline.shop.tools) == ({("A", 20): "Cyrus"}, (Tool("clamp", 2),))


def test_a_renamed_person_keeps_their_planned_work(clock, api, client):
    clock(0)
    published(staffed("Ann:saw Bob:mill Cy:mill"))
    rename(api, "people", "person", "Bob", "Robert")
    tasks = client.get("/floor/person/?name=Robert").context["tasks"]
    assert [it.stint.lot for it in tasks] == ["A", "B"]
    machine = client.get("/floor/machine/?name=M1").text
    assert "with Robert" in machine and "Bob" not in machine
