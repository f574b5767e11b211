from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models


class Role(models.TextChoices):
    """In rising order: each role may do all that the earlier ones may."""

    VIEWER = "viewer", "Viewer"
    FOREMAN = "foreman", "Foreman"
    PLANNER = "planner", "Planner"
    ADMIN = "admin", "Administrator"


class User(AbstractBaseUser):
    username = models.CharField("user name", max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    role = models.CharField(max_length=20, choices=Role, default=Role.VIEWER)
    is_active = models.BooleanField("may sign in", default=True)
    created_at = models.DateTimeField(auto_now_add=True)

    objects = BaseUserManager()

    USERNAME_FIELD = "username"

    def has_role(self, role: str) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)

    @property
    def can_plan(self) -> bool:
        return self.has_role(Role.PLANNER)

    @property
    def can_administer(self) -> bool:
        return self.has_role(Role.ADMIN)


class Token(models.Model):
    """An API token. Only its digest is kept, so a copy of the database lets nobody in."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=8, help_text="Its first characters, by which people tell tokens apart.")
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.prefix}…"


class AuditEntry(models.Model):
    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")  # none: a command, or expiry
    action = models.CharField(max_length=50)
    subject = models.TextField()
    details = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"

    @property
    def particulars(self) -> str:
        """The details, in words."""
        texts = {name: "; ".join(map(str, it)) if isinstance(it, list) else it for name, it in self.details.items()}
        return " · ".join(f"{name.replace('_', ' ')}: {text}" for name, text in texts.items() if text not in ("", None))


class SiteSettings(models.Model):
    """What holds for the whole site. There is at most one row."""

    time_zone = models.CharField(max_length=64, default="UTC")
    days_runs_are_kept = models.PositiveIntegerField(default=60)
    release = models.CharField(max_length=64, default="")  # the last to migrate the data; earlier releases read it

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_row_of_site_settings")]

    def __str__(self) -> str:
        return "site settings"
