"""Who may do what. Every route states its rule, and every service that writes checks the role again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from rest_framework.request import Request

from planner.core.models import Role, User

__all__ = ["Access", "Role", "access_of", "acting_user", "allow", "public", "require"]

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Access:
    """The least role that may read a route, and the least that may write to it. `read=None`: no login."""

    read: Role | None
    write: Role | None = None  # none: a planner, so that a forgotten rule lets no viewer write

    def role_for(self, method: str | None) -> Role | None:
        if self.read is None or method in ("GET", "HEAD", "OPTIONS"):
            return self.read
        return self.write or max(self.read, Role.PLANNER, key=Role.values.index)


def allow(read: Role | None, write: Role | None = None) -> Callable[[View], View]:
    """State a page's rule. `AccessMiddleware` enforces it, and refuses a page that has none."""

    def state(view: View) -> View:
        view.access = Access(read, write)  # type: ignore[attr-defined]
        return view

    return state


public = allow(None)


def access_of(view: Callable[..., Any]) -> Access | None:
    """The rule stated by a page, or by an API view in its `access` attribute."""
    return getattr(getattr(view, "cls", view), "access", None)


def require(user: User | None, role: Role) -> None:
    """Refuse a user below `role`. No user is the command line, whose operator owns the data anyway."""
    if user is not None and not (user.is_authenticated and user.has_role(role)):
        raise PermissionDenied(f"This needs the role of {role.label.lower()}.")


def acting_user(request: HttpRequest | Request) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user
