"""Walks every route with every role and with none."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import URLResolver, get_resolver

from planner.core.access import Role, access_of
from tests.live_site import Site

PUBLIC = {"/healthz", "/login/", "/setup/1/"}
WRITES_OF_A_VIEWER = {"/logout/", "/account/", "/account/password/", "/account/tokens/1/revoke/"}
METHODS = ("get", "post", "put", "patch", "delete")


def routes(patterns=None, prefix="/"):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + example_of(str(entry.pattern))
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, path)
        else:
            yield path, entry.callback


def example_of(pattern):
    pattern = re.sub(r"\(\?P<\w+>(\w+)\|[^)]*\)", r"\1", pattern)
    pattern = re.sub(r"<uuid:\w+>", "00000000-0000-0000-0000-000000000001", pattern)
    return re.sub(r"[\\^$]", "", re.sub(r"\(\?P<\w+>[^)]*\)|<[\w:]+>", "1", pattern))


def test_every_route_states_its_rule_and_only_three_need_no_login():
    assert [path for path, view in routes() if access_of(view) is None] == []
    assert {path for path, view in routes() if access_of(view).read is None} == PUBLIC


def test_a_stranger_is_sent_to_sign_in_or_gets_401(db, client):
    for path, _ in routes():
        for method in METHODS * (path not in PUBLIC):
            answer = getattr(client, method)(path)
            if path.startswith("/api/"):
                assert answer.status_code == 401, (method, path)
            else:
                assert answer.status_code == 302 and answer.url.startswith("/login/"), (method, path)


@pytest.mark.parametrize("role", Role.values)
def test_a_role_is_refused_exactly_where_the_rule_asks_for_more(role, user_with, client_as, api_as):
    user, pages, api = user_with(role), client_as(role), api_as(role)
    for path, view in routes():
        if path in PUBLIC or path == "/logout/":
            continue
        for method in ("get", "post"):
            answer = getattr(api if path.startswith("/api/") else pages, method)(path)
            allowed = user.has_role(access_of(view).role_for(method.upper()))
            assert (answer.status_code == 403) != allowed, (method, path, answer.status_code)


def test_a_viewer_cannot_write(client_as, api_as):
    pages, api = client_as("viewer"), api_as("viewer")
    for path, _ in routes():
        for method in METHODS[1:] * (path not in PUBLIC | WRITES_OF_A_VIEWER):
            answer = getattr(api if path.startswith("/api/") else pages, method)(path)
            assert answer.status_code == 403, (method, path)


def test_pages_forbid_inline_script_and_other_hosts(db, client):
    policy = client.get("/login/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_the_schema_is_valid_and_names_the_fixed_routes(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    schema = (tmp_path / "schema.yml").read_text()
    for route in ("imports/", "runs/", "runs/{id}/", "variants/{id}/publish/", "plans/current/export.{extension}"):
        assert f"/api/v1/{route}:" in schema


def test_no_route_takes_a_signed_in_users_post_from_another_site(user_with):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(user_with("admin"))
    for path, _ in routes():
        answer = browser.post(path)
        assert answer.status_code == 403, path
        assert ("CSRF" if path.startswith("/api/") else "This form is out of date") in answer.text, path


def test_the_documented_production_set_up_passes_djangos_deployment_check(tmp_path):
    production = Site(tmp_path).environment | {"ORDO_HTTPS": "true", "ORDO_ALLOWED_HOSTS": "ordo.example.com"}
    command = [sys.executable, Path(__file__).parents[2] / "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    checked = subprocess.run(command, env=production, capture_output=True, text=True)
    assert checked.returncode == 0 and "no issues (0 silenced)" in checked.stdout, checked.stderr
