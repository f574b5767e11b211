"""Every route of the OpenAPI schema, tried with generated requests, good and bad. Each answer must be as documented."""

import pytest
import schemathesis
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.wsgi import get_wsgi_application
from django.db import connection, transaction
from hypothesis import HealthCheck, Phase, given, settings, strategies
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from planner.core.accounts import issue_token
from tests.scheduling.floor.conftest import no_heartbeat  # noqa: F401
from tests.scheduling.floor.days import published, saw_and_mill
from tests.scheduling.site.shops import at

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = 6  # of each mode, for each route
SEEDED = settings(
    max_examples=EXAMPLES,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


@pytest.fixture
def schema(api_as, db, monkeypatch):
    """Of a site with a published plan. Requests must leave open the connection that has the test's transaction."""
    published(saw_and_mill())
    loaded = schemathesis.openapi.from_dict(api_as("viewer").get("/api/v1/schema/?format=json").json())
    loaded.app = get_wsgi_application()
    loaded.config.generation.update(with_security_parameters=False)
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return loaded


def stored_id(api, path):
    """The id of something in the collection that a path begins with, so that requests get further than a 404."""
    listed = api.get(path.partition("{id}")[0])
    return next((row["id"] for row in listed.json().get("results", ())), None) if "{id}" in path else None


def try_out(operation, mode, headers, known_id):
    @SEEDED
    @given(operation.as_strategy(generation_mode=mode), strategies.integers(0, 4))
    def answers_as_documented(case, luck):
        if known_id and luck != 4:
            case.path_parameters["id"] = known_id
        with transaction.atomic():
            case.call_and_validate(headers=headers, checks=CHECKS)
            transaction.set_rollback(True)

    answers_as_documented()


def test_every_route_answers_generated_requests_as_the_schema_says(schema, user_with, api_as):
    api, headers = api_as("viewer"), {"Authorization": f"Token {issue_token(None, user_with('admin'))}"}
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) > 70
    for operation in operations:
        try_out(operation, schemathesis.GenerationMode.POSITIVE, headers, stored_id(api, operation.path))
        if operation.body or operation.query:
            try_out(operation, schemathesis.GenerationMode.NEGATIVE, headers, stored_id(api, operation.path))


@pytest.mark.parametrize("route", ["runs/", "scenarios/", "profiles/", "events/", "machines/"])
@pytest.mark.parametrize(
    "body",
    [
        '{"snapshot": 1e400}',
        '{"snapshot": "\\u0000", "name": "\\u0000"}',
        '{"name": "n", "content": {"\\ud800": 1}}',
        pytest.param("[" * 100_000, id="nested"),
    ],
)
def test_a_value_that_nothing_can_hold_is_bad_input(api_as, route, body):
    assert api_as("planner").post(f"/api/v1/{route}", body, content_type="application/json").status_code == 400


EXTREMES = [
    *(None, True, [], {}, [[]], "", "\0", "x" * 5000, "²"),
    *(-1, 0, 2**31, 10**30, 1e308, 1e-320, "NaN", "Infinity", "1e999999", "9" * 5000),
    *(
        "0001-01-01T00:00:00+14:00",
        "9999-12-31T23:59:59-12:00",
        "0001-01-01T00:00",
        "9999-12-31T23:59",
        "2030-03-31T02:30",
    ),
]


def sound_requests(plan):
    """Generated ones seldom name things that exist, and so stop at the first check."""
    variant, snapshot = plan.variant_id, plan.variant.run.snapshot_id
    hours = {"start": "2030-01-07T12:00", "end": "2030-01-07T14:00"}
    yield "post", "runs/", {"snapshot": snapshot, "rules": ["edd"], "objective": "flow", "seconds": 0}
    yield "post", f"variants/{variant}/publish/", {"replaces": plan.pk, "comment": "c"}
    yield "post", f"variants/{variant}/edit/", {"action": "move", "lot": "B", "step": 20, "start": hours["start"]}
    yield (
        "post",
        "events/",
        {"key": "k", "kind": "progress", "at": "2030-01-07T07:00", "lot": "A", "step": 10, "quantity_done": 1},
    )
    yield "post", "replans/", {"as_of": hours["start"], "freeze_hours": 1}
    yield "post", f"snapshots/{snapshot}/lots/", {"lot": "A", "quantity": "3", "due": hours["end"], "next_step": 10}
    yield "post", "downtime/", {"machine": "S1", **hours}
    yield "change", "scenarios/", {"kind": "machine_down", "machine": "S1", **hours}
    yield "change", "scenarios/", {"kind": "rush_order", "part": "gear", "quantity": 1, "due": hours["end"]}
    yield "get", "delivery-date/", {"part": "gear", "quantity": 1}
    yield "get", "tables/lots.csv", {"snapshot": snapshot, "dialect": "standard"}
    yield "get", f"snapshots/{snapshot}/differences/", {"since": snapshot, "page": 1, "page_size": 1}
    yield "get", f"snapshots/{snapshot}/lots/", {"q": "A"}
    yield "get", "machines/", {"q": "S"}
    yield "get", f"variants/{variant}/export.pdf", {"first": "2030-01-07", "days": 1, "machine": "S1"}


def test_an_extreme_value_in_a_sound_request_is_never_a_server_error(api_as, db, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: at(12))
    plan, api = published(saw_and_mill()), api_as("planner")
    api.raise_request_exception = False

    def status_of(way, route, fields):
        with transaction.atomic():
            if way == "get":
                answer = api.get(f"/api/v1/{route}", {name: str(value) for name, value in fields.items()})
            else:
                scenario = {"name": "s", "snapshot": plan.variant.run.snapshot_id, "changes": [fields]}
                answer = api.post(f"/api/v1/{route}", scenario if way == "change" else fields, format="json")
            transaction.set_rollback(True)
        return answer.status_code

    failures = []
    for way, route, sound in sound_requests(plan):
        assert status_of(way, route, sound) < 300, route
        tried = [(name, value) for name in sound for value in EXTREMES]
        failures += [
            (route, name, str(value)[:30])
            for name, value in tried
            if status_of(way, route, sound | {name: value}) >= 500
        ]
    assert failures == []


def test_a_nul_in_a_profiles_name_is_bad_input(api_as):
    files = [SimpleUploadedFile("machines.csv", b"machine,type\nL1,lathe\n")]
    answer = api_as("planner").post("/api/v1/imports/", {"files": files, "profile": "a\0b"})
    assert (answer.status_code, answer.json()["errors"][0]["column"]) == (400, "profile")


def test_every_conflict_has_a_detail(api_as):
    published(saw_and_mill())
    api = api_as("planner")
    machine = api.get("/api/v1/machines/").json()["results"][0]
    stale = api.patch(f"/api/v1/machines/{machine['id']}/", {"calendar": "", "version": "old"}, format="json")
    assert stale.status_code == 409 and stale.json()["detail"] == stale.json()["errors"][0]["message"]
