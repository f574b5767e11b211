from scheduling.models import Run, Variant
from scheduling.services.by_hand import improve_the_rest
from scheduling.stored import schedule_of, shop_of
from tests.scheduling.site.shops import work_off


def change(client, variant, **fields):
    answer = client.post(f"/variants/{variant.pk}/edit/", fields)
    assert answer.status_code == 302, answer.content
    return Variant.objects.get(pk=answer.url.split("/")[2])


def test_a_change_is_a_new_variant_that_can_be_published_and_leaves_its_origin(run, client_as, api_as):
    pages, api = client_as("planner"), api_as("planner")
    before = api.get(f"/api/v1/variants/{run.best_id}/export.csv").content
    changed = change(pages, run.best, action="move", lot="A", step=10, start="2030-01-07T06:00")
    assert changed.figures["worst_lateness_min"] == 120
    assert [(pin.lot, pin.machine) for pin in shop_of(changed.run_id).pins] == [("A", "L1")]
    assert api.post(f"/api/v1/variants/{changed.pk}/publish/").status_code == 201
    assert b"A,shaft,O-1,10,L1,2030-01-07T06:00" in api.get("/api/v1/plans/current/export.csv").content
    assert api.get(f"/api/v1/variants/{run.best_id}/export.csv").content == before
    for path in ("/", "/runs/", f"/runs/{changed.run_id}/", f"/variants/{changed.pk}/remedies/?trials"):
        assert pages.get(path).status_code == 200


def test_only_the_last_of_a_series_is_listed_and_a_refusal_stores_nothing(run, client_as):
    pages = client_as("planner")
    last = change(pages, change(pages, run.best, action="pin", lot="A", step=10), action="unpin", lot="A", step=10)
    for fields in ({"lot": "Z"}, {"step": 11}, {"machine": "Z"}, {"start": "soon"}, {"second": 10**30}):
        answer = pages.post(f"/variants/{last.pk}/edit/", {"action": "move", "lot": "A", "step": 10} | fields)
        assert answer.status_code == 409
    assert list(Run.objects.listed()) == [last.run, run]


def test_improving_the_rest_keeps_the_pins(run, client_as, planner, counted_time):
    changed = change(client_as("planner"), run.best, action="move", lot="A", step=10, start="2030-01-07T06:00")
    improved = improve_the_rest(planner, changed, seconds=0.3)
    work_off()
    improved.refresh_from_db()
    assert improved.status == "done"
    assert schedule_of(improved.best_id).start.tolist() == [0, 3 * 3600]


def test_the_api_makes_the_same_changes_and_gives_the_reason_for_a_refusal(run, api_as):
    api, url = api_as("planner"), f"/api/v1/variants/{run.best_id}"
    move = {"action": "move", "lot": "A", "step": 10, "start": "2030-01-07T05:00Z"}
    moved = api.post(f"{url}/edit/", move, format="json").json()
    assert (moved["origin"], moved["figures"]["worst_lateness_min"]) == (run.best_id, 120)
    assert moved["change"].startswith("Moved lot A, step 10 to L1, Mon 7 Jan, 06:00")
    refused = api.post(f"/api/v1/variants/{moved['id']}/edit/", {"action": "expedite", "lot": "B"})
    assert refused.status_code == 409 and "running or pinned" in refused.json()["detail"]
    assert api.post(f"{url}/edit/", move | {"action": "drop"}).status_code == 400
    assert [api.post(f"{url}/improve/", {"seconds": seconds}).status_code for seconds in (0, 1)] == [409, 202]
