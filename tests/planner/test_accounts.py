import pytest
from django.core.exceptions import PermissionDenied

from planner.core import accounts, site
from planner.core.models import Token, User

FORM = {"username": "ana", "password1": "lathe and mill", "password2": "lathe and mill", "time_zone": "Europe/Rome"}


def test_the_link_makes_one_administrator_and_then_stops_working(db, client):
    link = f"/setup/{accounts.setup_key()}/"
    assert client.get(link).status_code == 200
    assert client.post(link, FORM).status_code == 302
    assert client.post(link, FORM | {"username": "eve"}).status_code == 404
    assert list(User.objects.values_list("username", "role")) == [("ana", "admin")]
    assert site.time_zone() == "Europe/Rome"


def test_a_guessed_link_makes_nobody(db, client):
    assert client.post("/setup/guess/", FORM).status_code == 404
    assert not User.objects.exists()


def test_a_token_is_stored_hashed_and_works_until_revoked(client, viewer):
    text = accounts.issue_token(viewer, viewer)
    headers = {"Authorization": f"Token {text}"}
    assert text not in str(Token.objects.values().get())
    assert client.get("/api/v1/schema/", headers=headers).status_code == 200
    accounts.revoke_token(viewer, Token.objects.get())
    assert client.get("/api/v1/schema/", headers=headers).status_code == 401


def test_only_an_administrator_adds_users_or_issues_tokens_for_others(planner, viewer):
    with pytest.raises(PermissionDenied):
        accounts.add_user(planner, "eve", "admin", "lathe and mill")
    with pytest.raises(PermissionDenied):
        accounts.issue_token(planner, viewer)


def test_failed_logins_are_throttled(db, client, settings):
    accounts.add_user(None, "ana", "viewer", "lathe and mill")
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post("/login/", {"username": "ana", "password": "wrong"})
    assert client.post("/login/", {"username": "ana", "password": "lathe and mill"}).status_code == 429
