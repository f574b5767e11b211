"""The API's shapes. A row has its table's columns, and is read by the same code as a row of an upload."""

from datetime import datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone
from rest_framework import serializers

from inventory.models import MASTER_MODELS, ImportProfile, MasterRow, Snapshot
from inventory.services.consequences import KEEP, TAKE
from inventory.services.master import version_of
from inventory.tables import SETTINGS, Column, InputError, Kind, Profile, Table
from inventory.tables.recognising.team_columns import table_needed_by
from inventory.tables.recognising.unplanned import unplanned_warning
from inventory.tables.rows.typed import read_record, record_texts
from inventory.tables.team.privacy import public_records


class RecordSerializer(serializers.Serializer[Any]):
    table: Table

    def to_representation(self, instance: Any) -> dict[str, Any]:
        record = instance.record if isinstance(instance, MasterRow) else instance
        if not getattr(getattr(self.context.get("request"), "user", None), "can_plan", False):
            (record,) = public_records(self.table.name, [record])  # before the version, which would give it away
        zone = timezone.get_current_timezone_name()
        data: dict[str, Any] = record_texts(self.table, record, zone)
        for column, name in self.table.pairs:
            value = getattr(record, name)
            if isinstance(value, datetime):
                data[column.name] = value.astimezone(ZoneInfo(zone)).isoformat()
            elif value is None or isinstance(value, int):
                data[column.name] = value
        if isinstance(instance, MasterRow):
            return {"id": instance.pk, "version": version_of([(self.table.name, [record])]), **data}
        return data

    def record(self, old: Any = None) -> Any:
        """The record that was sent. A partial one takes its other columns from `old`, and any takes the rare ones."""
        self.is_valid(raise_exception=True)
        zone = timezone.get_current_timezone_name()
        sent = {name: "" if value is None else str(value) for name, value in self.validated_data.items()}
        sent = {name: text for name, text in sent.items() if not (text and self._why_ignored(name))}
        stored = record_texts(self.table, old, zone) if old else {}
        kept = {it.name: stored[it.name] for it in self.table.columns if old and (self.partial or it.rare)}
        return read_record(self.table, kept | sent, zone)

    def ignored(self) -> list[str]:
        """A warning for each field that was sent with a value, and that an upload would set aside too."""
        filled = (name for name, value in self.initial_data.items() if value not in (None, ""))
        return list(filter(None, map(self._why_ignored, filled)))

    def _why_ignored(self, name: str) -> str:
        needed = table_needed_by(self.table, name)
        if needed and not MASTER_MODELS[needed].objects.exists():
            return f"Ignored: {name}, since the shop has no table of {needed}."
        return unplanned_warning(self.table, name)


def _field(column: Column) -> serializers.Field[Any, Any, Any, Any]:
    options: dict[str, Any] = {"required": column.required, "allow_null": not column.required}
    if column.kind is Kind.WHOLE:
        return serializers.IntegerField(**options)
    if column.kind in (Kind.FLAG, Kind.OVERRIDE):
        return serializers.BooleanField(**options)
    return serializers.CharField(allow_blank=not column.required, help_text=column.kind.value, **options)


@cache
def record_serializer(table: Table, *, stored: bool) -> type[RecordSerializer]:
    fields: dict[str, Any] = {column.name: _field(column) for column in table.columns}
    if stored:
        fields["id"] = serializers.IntegerField(read_only=True)
        fields["version"] = serializers.CharField(required=False, help_text="As last read. A change must send it back.")
    return type(f"{table.name.title().replace('_', '')}RowSerializer", (RecordSerializer,), {"table": table, **fields})


def saved_serializer(table: Table) -> type[RecordSerializer]:
    row = record_serializer(table, stored=True)
    warnings = serializers.ListField(child=serializers.CharField(), required=False, help_text="Of fields not read.")
    return type(f"Saved{row.__name__}", (row,), {"warnings": warnings})


class FaultSerializer(serializers.Serializer[Any]):
    file = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField()
    value = serializers.CharField()
    message = serializers.CharField()


class FaultsSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField(required=False, help_text="Every 409 has it.")
    errors = FaultSerializer(many=True)  # type: ignore[assignment]
    notices = serializers.ListField(child=serializers.CharField(), required=False)
    warnings = serializers.ListField(child=serializers.CharField(), required=False)


class ProfileNameField(serializers.SlugRelatedField[ImportProfile]):
    def to_internal_value(self, data: Any) -> ImportProfile:
        return super().to_internal_value(serializers.CharField(trim_whitespace=False).run_validation(data))


class ImportSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), allow_empty=False)
    as_of = serializers.CharField(required=False, help_text="Used when the files give none. The default is now.")
    time_zone = serializers.CharField(required=False, help_text="Used when the files give none.")
    profile = ProfileNameField("name", queryset=ImportProfile.objects.all(), required=False)
    disputes = serializers.ChoiceField(
        [KEEP, TAKE], required=False, help_text="Where the list has changed what a planner decided: which counts."
    )

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: serializers.CharField(required=False) for name in SETTINGS}


class ImportedSerializer(serializers.Serializer[Any]):
    snapshot = serializers.IntegerField(allow_null=True, help_text="None when the files held only master data.")
    notices = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    summary = serializers.ListField(child=serializers.CharField(), help_text="What was understood, in words.")


class SnapshotSerializer(serializers.ModelSerializer[Snapshot]):
    created_by = serializers.CharField(allow_null=True, read_only=True)

    class Meta:
        model = Snapshot
        fields = [
            "id",
            "as_of",
            "time_zone",
            "label",
            "parent",
            "lot_count",
            "operation_count",
            "created_at",
            "created_by",
        ]


class CorrectedSerializer(serializers.Serializer[Any]):
    snapshot = serializers.IntegerField()
    routing = serializers.CharField(required=False, help_text="Which routing an added lot follows, in words.")


class RowChangeSerializer(serializers.Serializer[Any]):
    action = serializers.CharField()
    subject = serializers.CharField()
    details = serializers.ListField(child=serializers.CharField())


class TableDifferenceSerializer(serializers.Serializer[Any]):
    table = serializers.CharField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    removed = serializers.IntegerField()
    changes = RowChangeSerializer(many=True)


class ProfileSerializer(serializers.ModelSerializer[ImportProfile]):
    name = serializers.CharField(max_length=100, help_text="A profile of the same name is replaced.")

    class Meta:
        model = ImportProfile
        fields = ["id", "name", "content", "saved_at"]

    def validate_content(self, content: Any) -> Profile:
        try:
            return Profile.from_dict(content)
        except InputError as error:
            raise serializers.ValidationError(error.faults[0].message) from None
