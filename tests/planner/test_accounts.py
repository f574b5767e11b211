import pytest
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from planner.core import accounts, audit, site
from planner.core.models import AuditEntry, Token, User
from planner.core.tasks import tidy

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


def test_a_reset_password_ends_a_lock_out(client, client_as, viewer, settings):
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post("/login/", {"username": "viewer", "password": "wrong"})
    client_as("admin").post(f"/users/{viewer.pk}/", {"role": "viewer", "is_active": "on", "password": "lathe and mill"})
    assert client.post("/login/", {"username": "viewer", "password": "lathe and mill"}).status_code == 302


def test_behind_a_proxy_one_callers_failures_lock_out_no_other_whatever_it_claims_to_be(db, client, settings):
    settings.AXES_CLIENT_IP_CALLABLE = "planner.core.logins.address_behind_proxy"
    accounts.add_user(None, "ana", "viewer", "lathe and mill")

    def attempt(password, forwarded):
        form = {"username": "ana", "password": password}
        return client.post("/login/", form, headers={"X-Forwarded-For": forwarded}).status_code

    for number in range(settings.AXES_FAILURE_LIMIT):
        attempt("wrong", f"127.0.1.{number}, 127.0.0.2")
    assert [attempt("lathe and mill", caller) for caller in ("127.0.0.2", "127.0.0.3")] == [429, 302]


def test_changing_ones_password_needs_the_old_one_and_ends_the_other_sessions(client_as, viewer):
    viewer.set_password("saw and drill")
    viewer.save()
    here, elsewhere = client_as("viewer"), client_as("viewer")
    form = {"new_password1": "lathe and mill", "new_password2": "lathe and mill"}
    assert here.post("/account/password/", form | {"old_password": "wrong"}).status_code == 200
    assert here.post("/account/password/", form | {"old_password": "saw and drill"}).status_code == 302
    assert [each.get("/account/").status_code for each in (here, elsewhere)] == [200, 302]
    assert User.objects.get().check_password("lathe and mill")
    assert str(AuditEntry.objects.get(user=viewer)) == "changed their own password"


def test_an_administrator_makes_a_token_that_acts_as_another_user(client_as, planner):
    issued = client_as("admin").post(f"/users/{planner.pk}/tokens/").context["issued"]
    assert accounts.user_of_token(issued) == planner


def test_the_audit_page_finds_who_did_what_and_shows_the_details_as_text(client_as, planner, viewer):
    audit.record(planner, "changed", "machine L1", changes=["type: <b>lathe</b>"], note="")
    audit.record(planner, "published", "plan 4")
    audit.record(viewer, "changed", "their own password")
    found = client_as("admin").get("/audit/", {"q": "Planner changed"})
    assert [str(entry) for entry in found.context["page"]] == ["changed machine L1"]
    assert ">changes: type: &lt;b&gt;lathe&lt;/b&gt;<" in found.text


def test_ended_sessions_are_removed(client_as):
    client_as("viewer")
    Session.objects.update(expire_date=timezone.now())
    client_as("planner")
    tidy()
    assert Session.objects.count() == 1
