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


def test_an_administrator_adds_a_user_once(client_as):
    admin, form = client_as("admin"), {"name": "ana", "role": "planner", "password": "lathe and mill"}
    assert admin.post("/users/", form).status_code == 302
    assert "already exists" in admin.post("/users/", form).text
    assert User.objects.get(username="ana").check_password("lathe and mill")


def test_a_reset_password_ends_the_users_session(client_as, viewer):
    session = client_as("viewer")
    client_as("admin").post(f"/users/{viewer.pk}/", {"role": "viewer", "is_active": "on", "password": "lathe and mill"})
    assert session.get("/account/").status_code == 302


def test_a_user_who_may_not_sign_in_cannot_use_a_token(client_as, api_as, viewer):
    api = api_as("viewer")
    client_as("admin").post(f"/users/{viewer.pk}/", {"role": "viewer"})
    assert api.get("/api/v1/runs/").status_code == 401


def test_the_only_administrator_stays_one(client_as, user_with):
    admin = user_with("admin")
    assert (
        "only administrator"
        in client_as("admin").post(f"/users/{admin.pk}/", {"role": "viewer", "is_active": "on"}).text
    )
    assert User.objects.get().role == "admin"
