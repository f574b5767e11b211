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
        if operation.body:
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
