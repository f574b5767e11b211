from functools import cache
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.contrib.auth.password_validation import validate_password
from django.forms.renderers import TemplatesSetting

from planner.core.models import Role, User


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


@cache
def time_zone_choices() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted(available_timezones() - {"localtime", "Factory"})]


class SetupForm(BaseUserCreationForm):
    time_zone = forms.ChoiceField(
        label="The shop's time zone",
        choices=time_zone_choices,
        initial="UTC",
        widget=forms.Select(attrs={"data-guess-zone": True}),
    )

    class Meta:
        model = User
        fields = ["username"]

    def __init__(self, data: dict | None = None) -> None:
        super().__init__(data)
        self.fields["password1"].help_text = "At least 8 characters."
        self.fields["password2"].help_text = ""


def _new_password(label: str, *, required: bool, help_text: str) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, required=required, strip=False, validators=[validate_password], widget=widget, help_text=help_text
    )


class NewUserForm(forms.Form):
    name = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(choices=Role.choices)
    password = _new_password("First password", required=True, help_text="At least 8 characters.")


class UserForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)
    is_active = forms.BooleanField(label="May sign in and use tokens", required=False)
    password = _new_password("New password", required=False, help_text="Leave it blank to keep the present one.")


class SettingsForm(forms.Form):
    zone = forms.ChoiceField(
        label="The shop's time zone",
        choices=time_zone_choices,
        help_text="For pages, and for uploads that name none. Stored snapshots keep their own.",
    )
    days = forms.IntegerField(
        label="Keep unpublished runs for (days)",
        min_value=1,
        max_value=36_500,
        help_text="Published plans, and what they rest on, are kept for good.",
    )
