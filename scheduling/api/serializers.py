import math
from dataclasses import MISSING, asdict, fields
from datetime import MAXYEAR, MINYEAR, datetime
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from inventory.models import Snapshot
from inventory.tables.model.limits import FIRST_YEAR, LAST_YEAR
from scheduling.engine.figures import ObjectiveError, parse_objective
from scheduling.engine.rules.expressions import RuleError
from scheduling.forms.by_hand import ACTIONS
from scheduling.models import Plan, Run, Scenario, Variant
from scheduling.recipes import own_recipes
from scheduling.services.runs import MOST_SECONDS
from scheduling.what_if.changes import KINDS, Change


class TextsField(serializers.ListField):
    """A list of texts, or one text for a list of one."""

    child = serializers.CharField()

    def to_internal_value(self, data: Any) -> list[str]:
        return super().to_internal_value([data] if isinstance(data, str) else data)


class MomentField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        """As in a table: a local time that happens twice is the first."""
        if value.year in (MINYEAR, MAXYEAR):  # in another zone it might have no date at all
            raise serializers.ValidationError(f"The year must lie between {FIRST_YEAR} and {LAST_YEAR}.")
        if timezone.is_naive(value):
            return timezone.make_aware(value)
        return super().enforce_timezone(value)


class ObjectiveField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(",".join(map(str, data)) if isinstance(data, list) else data)
        try:
            return text and ",".join(parse_objective(text))
        except ObjectiveError as error:
            raise serializers.ValidationError(str(error)) from None


class SecondsSerializer(serializers.Serializer):
    seconds = serializers.FloatField(required=False, min_value=0, max_value=MOST_SECONDS, help_text="Of improvement.")

    def validate_seconds(self, seconds: float) -> float:
        if math.isnan(seconds):
            raise serializers.ValidationError("A valid number is required.")
        return seconds


class EffortSerializer(SecondsSerializer):
    objective = ObjectiveField(
        required=False, allow_blank=True, help_text="Figures in order of precedence, with commas."
    )


class NewRunSerializer(EffortSerializer):
    snapshot = serializers.PrimaryKeyRelatedField(queryset=Snapshot.objects.all())
    rules = TextsField(required=False, help_text="Rule expressions. `edd / active` names one scheme; `edd` tries all.")
    standard = serializers.BooleanField(
        required=False, allow_null=True, help_text="Compute the standard variants too. By default only without `rules`."
    )

    def validate_rules(self, rules: list[str]) -> list[str]:
        try:
            own_recipes(rules)
        except RuleError as error:
            raise serializers.ValidationError(str(error)) from None
        return rules

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("standard") is None:
            attrs["standard"] = not attrs.get("rules")
        if not attrs["standard"]:
            if not attrs.get("rules"):
                raise serializers.ValidationError({"rules": "Without the standard variants, a run needs a rule."})
            attrs.setdefault("seconds", 0)
        return attrs


class VariantSerializer(serializers.ModelSerializer):
    name = serializers.CharField()
    title = serializers.CharField()
    names = serializers.SerializerMethodField(help_text="Of all the rules that give this schedule.")
    figures = serializers.DictField(child=serializers.JSONField())

    class Meta:
        model = Variant
        fields = ["id", "run", "name", "title", "names", "improved", "figures"]

    def get_names(self, variant: Variant) -> list[str]:
        return [each["name"] for each in variant.names]


class RunSummarySerializer(serializers.ModelSerializer):
    as_of = serializers.DateTimeField(help_text="When its schedules begin.")

    class Meta:
        model = Run
        fields = [
            *("id", "status", "error", "snapshot", "scenario", "base", "objective", "rules", "seconds"),
            *("rules_done", "rules_total", "best", "proven", "created_at", "finished_at", "as_of"),
        ]


class RunSerializer(RunSummarySerializer):
    variants = VariantSerializer(many=True, source="ranked", help_text="The best first.")

    class Meta(RunSummarySerializer.Meta):
        fields = [*RunSummarySerializer.Meta.fields, "bounds", "variants"]


class EditSerializer(serializers.Serializer):
    action = serializers.ChoiceField(ACTIONS)
    lot = serializers.CharField(trim_whitespace=False)
    step = serializers.IntegerField(default=None, help_text="Needed to move, pin, unpin or give.")
    machine = serializers.CharField(default="", help_text="Where to move it. By default it keeps its machine.")
    start = MomentField(default=None, help_text="When to start it. By default it keeps its start.")
    person = serializers.CharField(default="", allow_blank=True, help_text="To whom to give it. Blank: to anybody.")


class EditedSerializer(VariantSerializer):
    change = serializers.CharField(source="run.edit", help_text="What was done, in words.")
    origin = serializers.IntegerField(source="run.origin_id", help_text="The variant that was changed.")

    class Meta(VariantSerializer.Meta):
        fields = [*VariantSerializer.Meta.fields, "change", "origin"]


class PublishSerializer(serializers.Serializer):
    comment = serializers.CharField(required=False, allow_blank=True, max_length=2000)
    replaces = serializers.IntegerField(
        required=False, allow_null=True, help_text="The plan believed to be current, or null for none."
    )
    accept_changes = serializers.BooleanField(required=False, help_text="Needed for a variant of a scenario.")


class PlanSerializer(serializers.ModelSerializer):
    published_by: serializers.StringRelatedField = serializers.StringRelatedField(allow_null=True)
    run = serializers.IntegerField(source="variant.run_id")
    figures = serializers.DictField(source="variant.figures", child=serializers.JSONField())

    class Meta:
        model = Plan
        fields = ["id", "current", "variant", "run", "comment", "published_by", "published_at", "replaces", "figures"]


class PublishedSerializer(PlanSerializer):
    overtaken_by = serializers.ListField(child=serializers.CharField(), help_text="What has happened since its run.")

    class Meta(PlanSerializer.Meta):
        fields = [*PlanSerializer.Meta.fields, "overtaken_by"]


class OrderDateSerializer(serializers.Serializer):
    order = serializers.CharField()
    lots = serializers.ListField(child=serializers.CharField())
    promised = serializers.DateTimeField(allow_null=True)
    planned = serializers.DateTimeField(allow_null=True)
    late_seconds = serializers.IntegerField()
    held = serializers.ListField(child=serializers.CharField())


class HeldLotSerializer(serializers.Serializer):
    lot = serializers.CharField(source="name")
    order = serializers.CharField()
    reason = serializers.CharField()
    is_impossible = serializers.BooleanField(help_text="Nobody put it on hold: it can never be done.")


class UnkeptPinSerializer(serializers.Serializer):
    lot = serializers.CharField()
    step = serializers.IntegerField()
    reason = serializers.CharField()


class UnplannedSerializer(serializers.Serializer):
    held = HeldLotSerializer(many=True)
    unkept_pins = UnkeptPinSerializer(many=True)


class ChangeSerializer(serializers.Serializer):
    """`kind` decides which of the other fields are needed."""

    kind = serializers.ChoiceField(list(KINDS))
    target = serializers.CharField(required=False, allow_blank=True)
    like = serializers.CharField(required=False)
    machine = serializers.CharField(required=False, allow_blank=True)
    part = serializers.CharField(required=False)
    name = serializers.CharField(required=False, allow_blank=True)
    person = serializers.CharField(required=False)
    people = TextsField(required=False, help_text="Who works the extra shift.")
    skill = serializers.CharField(required=False)
    calendar = serializers.CharField(required=False, allow_blank=True)
    tool = serializers.CharField(required=False)
    quantity = serializers.DecimalField(13, 3, required=False, normalize_output=True)
    penalty = serializers.DecimalField(13, 3, required=False, normalize_output=True)
    start = MomentField(required=False)
    end = MomentField(required=False)
    due = MomentField(required=False)

    def to_internal_value(self, data: Any) -> Any:
        given = super().to_internal_value(data)
        kind = KINDS[given.pop("kind")]
        faults = {
            name: ["This kind of change has no such field."] for name in given.keys() - {f.name for f in fields(kind)}
        }
        faults |= {
            f.name: ["This field is required."] for f in fields(kind) if f.default is MISSING and f.name not in given
        }
        if faults:
            raise serializers.ValidationError(faults)
        if "people" in given:
            given["people"] = tuple(given["people"])
        return kind(**given)

    def to_representation(self, instance: Change) -> dict[str, Any]:
        kind = next(name for name, each in KINDS.items() if isinstance(instance, each))
        given = {name: value for name, value in asdict(instance).items() if value != ()}
        return super().to_representation({"kind": kind, **given})


class ScenarioSerializer(serializers.ModelSerializer):
    changes = ChangeSerializer(many=True, source="change_list")

    class Meta:
        model = Scenario
        fields = ["id", "name", "snapshot", "of_present", "changes", "created_at"]
        read_only_fields = ["of_present"]
        extra_kwargs = {"snapshot": {"required": False, "help_text": "That snapshot alone. By default the present."}}


class QuestionSerializer(serializers.Serializer):
    part = serializers.CharField()
    quantity = serializers.DecimalField(13, 3, min_value=1)


class DelaySerializer(serializers.Serializer):
    lot = serializers.CharField()
    order = serializers.CharField()
    due = serializers.DateTimeField(allow_null=True)
    before = serializers.DateTimeField()
    after = serializers.DateTimeField()
    made_late = serializers.BooleanField()


class QuoteSerializer(serializers.Serializer):
    safe = serializers.DateTimeField(help_text="Delays no planned lot.")
    early = serializers.DateTimeField(help_text="Delays the lots in `delayed`.")
    delayed = DelaySerializer(many=True)
    as_of = serializers.DateTimeField(help_text="From when the new lot can start.")
    routing = serializers.CharField(help_text="Which routing it follows, in words.")
