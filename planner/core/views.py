"""Signing in, the first administrator, and a user's own account."""

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from planner.core import accounts, site
from planner.core.access import Role, acting_user, allow, public
from planner.core.forms import SetupForm
from planner.core.models import User


@public
def sign_in(request: HttpRequest) -> HttpResponse:
    context = {"no_users": not User.objects.exists()}
    return LoginView.as_view(template_name="core/login.html", extra_context=context)(request)  # type: ignore[return-value]


@public
@require_http_methods(["GET", "POST"])
def setup(request: HttpRequest, key: str) -> HttpResponse:
    if not accounts.is_setup_key(key):
        return render(request, "core/setup_used.html", status=404)
    form = SetupForm(request.POST or None)
    if not form.is_valid():
        return render(request, "core/setup.html", {"form": form})
    user = accounts.add_first_administrator(key, form.cleaned_data["username"], form.cleaned_data["password1"])
    if site.time_zone() == "UTC":  # a shop that is loaded already has said where it is
        site.set_time_zone(user, form.cleaned_data["time_zone"])
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("/")


@allow(Role.VIEWER, write=Role.VIEWER)
@never_cache
@require_http_methods(["GET", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    user = acting_user(request)
    issued = accounts.issue_token(user, user) if request.method == "POST" else None
    tokens = user.tokens.filter(revoked_at=None).order_by("-id")
    return render(request, "core/account.html", {"issued": issued, "tokens": tokens})


@allow(Role.VIEWER, write=Role.VIEWER)
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def change_password(request: HttpRequest) -> HttpResponse:
    """Ends the user's other sessions, and keeps this one."""
    user = acting_user(request)
    form = PasswordChangeForm(user, request.POST or None)
    form.fields["new_password1"].help_text, form.fields["new_password2"].help_text = "At least 8 characters.", ""
    if not form.is_valid():
        return render(request, "core/password.html", {"form": form})
    accounts.change_own_password(user, form.cleaned_data["new_password1"])
    update_session_auth_hash(request, user)
    messages.success(request, "Your password is changed.")
    return redirect("account")


@allow(Role.VIEWER, write=Role.VIEWER)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    user = acting_user(request)
    accounts.revoke_token(user, get_object_or_404(user.tokens, pk=pk))
    messages.success(request, "The token is revoked.")
    return redirect("account")
