"""The Team page, the pages behind it, and who sees why someone is away."""

import io
import zipfile
from datetime import time

import pytest

from inventory import models
from inventory.services import load_master, load_sample, store_shop
from inventory.services.team import team_version
from inventory.tables.model.records import Absence, MachineType, Person, Shift, Skill
from planner.core.models import AuditEntry
from scheduling.floor.services.sample import remove_sample
from tests.inventory.files import read, utc
from tests.inventory.tables.test_team import STEPS, TEAM

PAGE = "/shop/team/?week=2028-05-15"


@pytest.fixture
def staffed(planner):
    absences = "person,start,end,reason\nAnna,2028-05-16,2028-05-16,dentist"
    return store_shop(planner, read(**TEAM, absences=absences, routings=STEPS.format("tools", "chuck")).shop)


def save(client, **changes):
    """Sends the page as it is shown, with these changes."""
    page = client.get(PAGE).context
    form = page["form"]
    sent = {"version": page["editing"].version, "skill": form.skills, "person": [row.person for row in form.rows]}
    for row in form.rows:
        sent[f"ticks-{row.key}"] = [at for at, tick in enumerate(row.ticks.values()) if tick]
        sent |= {box.name: box.value for box in (row.calendar, *row.days.values())}
    return client.post(PAGE, sent | {name.replace("_", "-"): value for name, value in changes.items()})


def edit(client, url, **sent):
    return client.post(url, {"version": client.get(url).context["editing"].version, **sent})


def test_a_first_person_is_added_in_one_line_with_hours_and_a_new_skill(snapshot, client_as):
    client = client_as("planner")
    sent = {"name_new0": "Anna", "calendar_new0": "Mon-Thu 6-14", "ticks_new0": [0, 2], "new_skill": "setter"}
    assert save(client, **sent).status_code == 302
    master = load_master()
    assert master.people == (Person("Anna", "Mon-Thu 6–14"),)
    assert master.shifts[-1] == Shift("Mon-Thu 6–14", (0, 1, 2, 3), time(6), time(14))
    assert master.skills == (Skill("Anna", "SAW"), Skill("Anna", "setter"))
    assert client.get(PAGE).context["nobody"] == ["LATHE"] and models.Snapshot.objects.count() == 1


def test_days_are_changed_and_taken_back(staffed, client_as):
    client, before = client_as("planner"), load_master()
    assert "Nothing was changed" in client.get(save(client).url).text
    save(client, day_1_2028_05_15="Holiday", day_1_2028_05_20="early")
    master = load_master()
    assert master.absences == (*before.absences, Absence("Boris", utc(2028, 5, 15), utc(2028, 5, 16), "Holiday"))
    assert [(it.person, it.start) for it in master.overtime] == [("Boris", utc(2028, 5, 20, 6))]
    save(client, day_1_2028_05_15="", day_1_2028_05_20="")
    assert team_version(load_master()) == team_version(before)


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({"name_new0": "anna"}, 400, "There is a person Anna already"),
        ({"calendar_0": "erly"}, 400, "Did you mean early?"),
        ({"day_0_2028_05_17": "9-5"}, 400, "Anna, Wed 17 May: 9-5 may be"),
        ({"new_skill": "welder"}, 400, "Tick who has"),
        ({"ticks_0": [1]}, 400, "setter would be gone, and is needed by type LATHE"),
        ({"version": "old"}, 409, "Somebody else"),
    ],
)
def test_a_refused_page_stores_nothing_and_keeps_what_was_typed(staffed, client_as, change, status, message):
    before = team_version(load_master())
    answer = save(client_as("planner"), name_new1="Carl", **change)
    assert answer.status_code == status and message in answer.text and 'value="Carl"' in answer.text
    assert team_version(load_master()) == before


def test_new_names_are_followed(staffed, client_as):
    client = client_as("planner")
    edit(client, f"/shop/team/people/{models.Person.objects.first().pk}/", person="Ann", calendar="early")
    edit(client, f"/shop/team/tools/{models.Tool.objects.first().pk}/", tool="vice", count="0")
    edit(client, "/shop/team/skill/?name=setter", name="fitter")
    edit(client, "/shop/team/type/?name=LATHE", name="TURN", crew="0", setter="fitter", unbroken="on")
    master = load_master()
    assert master.skills == (Skill("Ann", "SAW"), Skill("Ann", "fitter"), Skill("Boris", "TURN"))
    assert master.types == (MachineType("TURN", crew=0, setter="fitter", unbroken=True),)
    assert [(it.type, it.tools) for it in master.routings] == [("SAW", ("vice",)), ("TURN", ())]
    assert master.absences[0].person == "Ann" and "Out of service" in client.get(PAGE).text


def test_deleting_follows_through_unless_something_would_be_left_undoable(staffed, client_as):
    client, anna = client_as("planner"), f"/shop/team/people/{models.Person.objects.first().pk}/"
    assert "in use by type LATHE" in edit(client, anna, action="delete").text
    for url in ("/shop/team/skill/?name=setter", anna, f"/shop/team/tools/{models.Tool.objects.first().pk}/"):
        assert edit(client, url, action="delete").status_code == 302
    master = load_master()
    assert (master.skills, master.absences) == ((Skill("Boris", "LATHE"),), ())
    assert (master.types[0].setter, master.routings[0].tools) == ("", ())


def test_only_planners_see_why_someone_is_away(staffed, client_as, api_as):
    absence = f"/shop/team/absences/{models.Absence.objects.get().pk}/"
    for role in ("planner", "viewer"):
        pages, api = client_as(role), api_as(role)
        texts = [pages.get(url).text for url in (PAGE, absence, "/shop/tables/absences.csv")]
        texts += [api.get(f"/api/v1/{url}").text for url in ("absences/", "tables/absences.csv")]
        texts.append(
            zipfile.ZipFile(io.BytesIO(pages.get("/shop/tables/team.zip").content)).read("absences.csv").decode()
        )
        assert ["dentist" in text for text in texts] == [role == "planner"] * len(texts)
        assert api.get("/api/v1/absences/?q=dentist").json()["results"] == []
    edit(client_as("planner"), absence, person="Anna", start="2028-05-16", end="2028-05-18", reason="surgery")
    save(client_as("planner"), day_1_2028_05_15="sick")
    trail = str(list(AuditEntry.objects.values_list("subject", "details")))
    assert "absence of Boris" in trail and not any(word in trail for word in ("dentist", "surgery", "sick"))


def test_the_api_keeps_the_rare_columns_that_a_program_does_not_send(staffed, api_as):
    api = api_as("planner")
    step = api.get("/api/v1/routings/").json()["results"][0]
    sent = {name: step[name] for name in ("part", "step", "type", "version")}
    answer = api.put(f"/api/v1/routings/{step['id']}/", sent | {"unbroken": False}, format="json").json()
    assert (answer["tools"], answer["unbroken"]) == ("chuck", False)
    refused = api.post("/api/v1/skills/", {"person": "Ana", "skill": "SAW"}, format="json")
    assert refused.status_code == 400 and "did you mean Anna?" in refused.text


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("types", {"type": "SAW", "operator": "seter"}, "did you mean setter?"),
        ("types", {"type": "SAW", "crew": 1.5}, "whole number of people"),
        ("routings", {"part": "axle", "step": 30, "type": "SAW", "tools": "chuk"}, "did you mean chuck?"),
        ("overtime", {"machine": "S1", "person": "Anna", "start": "2028-05-20", "end": "2028-05-20"}, "both"),
        ("shifts", {"calendar": "a", "days": "Mon", "start": "06:00", "end": "14:00", "every_weeks": 2}, "first day"),
        ("machines", {"machine": "S2", "type": "SAW", "efficiency": 4}, "per cent"),
    ],
)
def test_the_api_refuses_what_an_upload_would(staffed, api_as, table, row, cause):
    refused = api_as("planner").post(f"/api/v1/{table}/", row, format="json")
    assert refused.status_code == 400 and cause in refused.json()["errors"][0]["message"]


def test_the_api_says_which_fields_it_sets_aside(snapshot, api_as):
    api, step = api_as("planner"), {"part": "axle", "step": 30, "type": "SAW"}
    saved = api.post("/api/v1/routings/", step | {"operator": "Anna", "tools": "T1", "space": 2}, format="json").json()
    assert (saved["operator"], saved["tools"]) == ("", "")
    assert saved.pop("warnings") == [
        "Ignored: operator, since the shop has no table of people.",
        "Ignored: tools, since the shop has no table of tools.",
        "Not read: space. Ordo does not plan with shared loads, so a machine takes one lot at a time.",
    ]
    assert api.put(f"/api/v1/routings/{saved['id']}/", saved, format="json").json() == saved


def test_a_shop_without_a_team_sees_rare_fields_only_when_it_asks(snapshot, client_as):
    client, part = client_as("planner"), f"/shop/parts/{models.Part.objects.first().pk}/"
    assert "fixed_min" not in client.get(part).text
    assert "fixed_min" in (more := client.get(f"{part}?more=1").text) and "operator" not in more
    assert "people.csv" not in zipfile.ZipFile(io.BytesIO(client.get("/shop/tables/master.zip").content)).namelist()


def test_the_samples_team_goes_with_the_sample(planner):
    load_sample(planner, team=True)
    assert remove_sample(planner) == []
    assert not any(model.objects.exists() for model in models.MASTER_MODELS.values())
