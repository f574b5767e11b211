"""How the API knows a caller, and what it lets them do."""

from typing import TYPE_CHECKING

from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from planner.core.access import Access, acting_user, require
from planner.core.accounts import user_of_token
from planner.core.models import User

if TYPE_CHECKING:
    from rest_framework.views import APIView


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, None]:
        user = user_of_token(key)
        if user is None:
            raise exceptions.AuthenticationFailed("This token is unknown or revoked.")
        return user, None


class StatedAccess(permissions.BasePermission):
    def has_permission(self, request: Request, view: "APIView") -> bool:
        access: Access | None = getattr(view, "access", None)
        if access is None or not request.user.is_authenticated:
            return False
        if role := access.role_for(request.method):
            require(acting_user(request), role)
        return True
