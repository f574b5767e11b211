"""Users and their API tokens."""

import hashlib
import secrets

from axes.utils import reset as forget_failed_logins
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import SiteSettings, Token, User


@transaction.atomic
def add_user(actor: User | None, name: str, role: str, password: str) -> User:
    require(actor, Role.ADMIN)
    user = User(username=name, role=role)
    user.set_password(password)
    user.full_clean()
    user.save()
    audit.record(actor, "added", f"user {user}", role=role)
    return user


@transaction.atomic
def change_user(actor: User, user: User, role: str, is_active: bool, password: str = "") -> None:
    """A new password also ends the user's sessions and lock-outs. The site always keeps an administrator."""
    require(actor, Role.ADMIN)
    administrators = list(
        User.objects.select_for_update(no_key=True).filter(role=Role.ADMIN, is_active=True).order_by("pk")
    )
    if administrators == [user] and not (role == Role.ADMIN and is_active):
        raise ValidationError("This is the only administrator. Make another first.")
    changes = [
        *[f"now {Role(role).label.lower()}"] * (role != user.role),
        *["may sign in" if is_active else "may not sign in"] * (is_active != user.is_active),
        *["new password"] * bool(password),
    ]
    user.role, user.is_active = role, is_active
    if password:
        user.set_password(password)
        forget_failed_logins(username=user.username)
    user.save(update_fields=["role", "is_active", *["password"] * bool(password)])
    if changes:
        audit.record(actor, "changed", f"user {user}: {', '.join(changes)}")


@transaction.atomic
def change_own_password(user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.record(user, "changed", "their own password")


def setup_key() -> str | None:
    """The secret part of the link that makes the first administrator. Once there is one, there is no link."""
    if User.objects.filter(role=Role.ADMIN).exists():
        return None
    return salted_hmac("first administrator", "", algorithm="sha256").hexdigest()[:32]


def is_setup_key(key: str) -> bool:
    expected = setup_key()
    return expected is not None and constant_time_compare(key, expected)


@transaction.atomic
def add_first_administrator(key: str, name: str, password: str) -> User:
    SiteSettings.objects.select_for_update().get_or_create(id=1)  # two visitors with the link take turns
    if not is_setup_key(key):
        raise PermissionDenied("This link has been used.")
    return add_user(None, name, Role.ADMIN, password)


@transaction.atomic
def issue_token(actor: User | None, user: User) -> str:
    """A new token's text, which cannot be shown again."""
    if actor != user:
        require(actor, Role.ADMIN)
    text = secrets.token_hex(24)
    token = Token.objects.create(user=user, digest=_digest(text), prefix=text[:8])
    audit.record(actor, "issued", f"token {token} for {user}")
    return text


@transaction.atomic
def revoke_token(actor: User | None, token: Token) -> None:
    if actor != token.user:
        require(actor, Role.ADMIN)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, "revoked", f"token {token} of {token.user}")


def user_of_token(text: str) -> User | None:
    return User.objects.filter(is_active=True, tokens__digest=_digest(text), tokens__revoked_at=None).first()


def _digest(text: str) -> str:
    # A token is long and random, so a fast hash is as safe as a slow one.
    return hashlib.sha256(text.encode()).hexdigest()
