from itertools import count
from types import SimpleNamespace

import pytest

from planner.servers import sockets
from planner.servers.postgres import DATABASE, SUPERUSER, Postgres, forget_other_servers

pytest_plugins = ["tests.live_site"]


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    """Start a PostgreSQL of this test process's own, when the first test asks for the database."""
    from django.conf import settings

    forget_other_servers()
    folder = tmp_path_factory.mktemp("database")
    with sockets.private_folder() as private:
        server = Postgres(folder / "postgres", private).process(folder / "postgres.log", "fsync=off")
        server.start()
        try:
            server.wait_until_it_answers()
            settings.DATABASES["default"].update(
                HOST=str(private), PORT="", USER=SUPERUSER, PASSWORD="", NAME=DATABASE, OPTIONS={}
            )
            yield
        finally:
            server.stop()


@pytest.fixture
def user_with(db):
    """user_with("planner") is the user of that role, named after it."""
    from planner.core.models import User

    return lambda role: User.objects.get_or_create(username=str(role), role=role)[0]


@pytest.fixture
def planner(user_with):
    return user_with("planner")


@pytest.fixture
def viewer(user_with):
    return user_with("viewer")


@pytest.fixture
def client_as(user_with):
    """client_as("viewer") is a signed-in client for pages."""
    from django.test import Client

    def sign_in(role):
        client = Client()
        client.force_login(user_with(role))
        return client

    return sign_in


@pytest.fixture
def api_as(user_with):
    """api_as("planner") is an API client that sends a real token."""
    from rest_framework.test import APIClient

    from planner.core.accounts import issue_token

    return lambda role: APIClient(headers={"Authorization": f"Token {issue_token(None, user_with(role))}"})


@pytest.fixture
def counted_time(monkeypatch):
    """The search's clock goes on by a hundredth of a second each time it is read, so its seconds are a count."""
    readings = count()
    clock = SimpleNamespace(monotonic=lambda: next(readings) / 100)
    for module in ("session", "improving"):
        monkeypatch.setattr(f"scheduling.engine.search.{module}.time", clock)
