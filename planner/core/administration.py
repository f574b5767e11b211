"""The administrator's pages."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from planner.core import accounts, audit, site
from planner.core.access import Role, acting_user, allow
from planner.core.forms import NewUserForm, SettingsForm, UserForm
from planner.core.models import Token, User
from planner.core.paging import page_of


@allow(Role.ADMIN)
@require_http_methods(["GET", "POST"])
def users(request: HttpRequest) -> HttpResponse:
    form = NewUserForm(request.POST or None)
    if form.is_valid():
        try:
            messages.success(
                request, f"{accounts.add_user(acting_user(request), **form.cleaned_data)} can now sign in."
            )
            return redirect("users")
        except ValidationError as error:
            form.add_error("name", error.messages)
    return render(
        request, "core/users.html", {"form": form, "page": page_of(request, User.objects.order_by("username"))}
    )


@allow(Role.ADMIN)
@require_http_methods(["GET", "POST"])
def user_page(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(User, pk=pk)
    form = _user_form(request.POST or None, shown)
    if form.is_valid():
        try:
            accounts.change_user(acting_user(request), shown, **form.cleaned_data)
            messages.success(request, f"{shown} is saved.")
            return redirect("users")
        except ValidationError as error:
            form.add_error(None, error)
    return _user_page(request, shown, form)


@allow(Role.ADMIN)
@never_cache
@require_POST
def issue_token(request: HttpRequest, pk: int) -> HttpResponse:
    """For an account that nobody signs in to, such as an ERP's."""
    shown = get_object_or_404(User, pk=pk)
    return _user_page(request, shown, _user_form(None, shown), accounts.issue_token(acting_user(request), shown))


def _user_form(data: QueryDict | None, shown: User) -> UserForm:
    return UserForm(data, initial={"role": shown.role, "is_active": shown.is_active})


def _user_page(request: HttpRequest, shown: User, form: UserForm, issued: str = "") -> HttpResponse:
    tokens = shown.tokens.filter(revoked_at=None).order_by("-id")
    return render(request, "core/user.html", {"shown": shown, "form": form, "tokens": tokens, "issued": issued})


@allow(Role.ADMIN)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    accounts.revoke_token(acting_user(request), token)
    messages.success(request, "The token is revoked.")
    return redirect("user", token.user_id)


@allow(Role.ADMIN)
@require_safe
def audit_trail(request: HttpRequest) -> HttpResponse:
    return render(request, "core/audit.html", {"page": page_of(request, audit.search(request.GET.get("q", "")))})


@allow(Role.ADMIN)
@require_http_methods(["GET", "POST"])
def settings_page(request: HttpRequest) -> HttpResponse:
    form = SettingsForm(request.POST or None, initial={"zone": site.time_zone(), "days": site.days_runs_are_kept()})
    if form.is_valid():
        site.change_settings(acting_user(request), **form.cleaned_data)
        messages.success(request, "The settings are saved.")
        return redirect("settings")
    return render(request, "core/settings.html", {"form": form})
