from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.forms import BaseUserCreationForm
from django.forms.renderers import TemplatesSetting

from planner.core.models import User


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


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
