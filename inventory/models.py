"""Master data as editable rows, snapshots as packed tables, and uploads on their way in."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from django.contrib.postgres.fields import ArrayField
from django.db import models

from inventory.tables.model import schema
from inventory.tables.model.bulk import records_by_field
from inventory.tables.model.declaring import Kind, Table
from inventory.tables.model.limits import NAME_LENGTH
from inventory.tables.model.packing import PackedRows, pack_table
from planner.core.leases import Leased
from planner.core.models import User


class ExactField(models.Field):
    """A number with as many decimals as it came with. A fixed scale would change rounded-down times."""

    def db_type(self, connection: Any) -> str:
        return "numeric"


def _once(*fields: str, name: str) -> models.UniqueConstraint:
    # Deferred, so that an edit meets the shop's own checks, and their messages, first.
    return models.UniqueConstraint(fields=fields, name=name, deferrable=models.Deferrable.DEFERRED)


class MasterRow(models.Model):
    """A row of master data. Its fields are named as those of its record in `inventory.tables.model.records`."""

    table: ClassVar[Table]
    objects: ClassVar[models.Manager[Any]] = models.Manager()

    position = models.PositiveIntegerField()  # the listing order, which breaks ties in a schedule

    class Meta:
        abstract = True
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return " ".join(str(getattr(self, name)) for name in self.table.fields[: self.table.key])

    @property
    def record(self) -> Any:
        return self.record_of([getattr(self, name) for name in self.table.fields])

    @classmethod
    def record_of(cls, values: Any) -> Any:
        return cls.records_of([values])[0]

    @classmethod
    def records_of(cls, rows: Iterable[Sequence[Any]]) -> tuple[Any, ...]:
        """From rows of values in the order of the table's `fields`."""
        assert cls.table.record
        columns: dict[str, Sequence[Any]] = dict(zip(cls.table.fields, zip(*rows, strict=True), strict=False))
        for name in (field for column, field in cls.table.pairs if column.kind in (Kind.DAYS, Kind.NAMES) and columns):
            columns[name] = list(map(tuple, columns[name]))
        return records_by_field(cls.table.record, columns)


class Machine(MasterRow):
    table = schema.MACHINES
    name = models.CharField(max_length=NAME_LENGTH)
    type = models.CharField(max_length=NAME_LENGTH)
    calendar = models.CharField(max_length=NAME_LENGTH, blank=True)
    efficiency = ExactField(default=100)

    class Meta(MasterRow.Meta):
        constraints = [_once("name", name="machine_once")]


class Shift(MasterRow):
    table = schema.SHIFTS
    calendar = models.CharField(max_length=NAME_LENGTH)
    days = ArrayField(models.SmallIntegerField())
    start = models.TimeField()
    end = models.TimeField()
    valid_from = models.DateField(null=True)
    valid_until = models.DateField(null=True)
    every_weeks = models.BigIntegerField(default=1)


class Downtime(MasterRow):
    table = schema.DOWNTIME
    machine = models.CharField(max_length=NAME_LENGTH, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    reason = models.TextField(blank=True)


class Part(MasterRow):
    table = schema.PARTS
    name = models.CharField(max_length=NAME_LENGTH)
    description = models.TextField(blank=True)
    value = ExactField()
    family = models.CharField(max_length=NAME_LENGTH, blank=True)
    max_lot = ExactField(null=True)

    class Meta(MasterRow.Meta):
        constraints = [_once("name", name="part_once")]


class RoutingStep(MasterRow):
    table = schema.ROUTINGS
    owner = models.CharField(max_length=NAME_LENGTH)  # the part
    step = models.BigIntegerField()
    type = models.CharField(max_length=NAME_LENGTH)
    setup_min = ExactField()
    unit_min = ExactField()
    transfer_min = ExactField()
    fixed_min = ExactField(default=0)
    tools = ArrayField(models.CharField(max_length=NAME_LENGTH), default=list)
    operator = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    crew = ExactField(null=True)
    setter = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    setup_crew = ExactField(null=True)
    unbroken = models.BooleanField(null=True)

    class Meta(MasterRow.Meta):
        constraints = [_once("owner", "step", "type", "operator", name="routing_step_once")]


class Changeover(MasterRow):
    table = schema.CHANGEOVERS
    type = models.CharField(max_length=NAME_LENGTH)
    from_family = models.CharField(max_length=NAME_LENGTH)
    to_family = models.CharField(max_length=NAME_LENGTH)
    minutes = ExactField()

    class Meta(MasterRow.Meta):
        constraints = [_once("type", "from_family", "to_family", name="changeover_once")]


class MachineType(MasterRow):
    table = schema.TYPES
    name = models.CharField(max_length=NAME_LENGTH)
    operator = models.CharField(max_length=NAME_LENGTH, blank=True)
    crew = ExactField(null=True)
    setter = models.CharField(max_length=NAME_LENGTH, blank=True)
    setup_crew = ExactField(null=True)
    unbroken = models.BooleanField()

    class Meta(MasterRow.Meta):
        constraints = [_once("name", name="machine_type_once")]


class Person(MasterRow):
    table = schema.PEOPLE
    name = models.CharField(max_length=NAME_LENGTH)
    calendar = models.CharField(max_length=NAME_LENGTH, blank=True)

    class Meta(MasterRow.Meta):
        constraints = [_once("name", name="person_once")]


class Skill(MasterRow):
    table = schema.SKILLS
    person = models.CharField(max_length=NAME_LENGTH)
    skill = models.CharField(max_length=NAME_LENGTH)

    class Meta(MasterRow.Meta):
        constraints = [_once("person", "skill", name="skill_once")]


class Absence(MasterRow):
    table = schema.ABSENCES
    person = models.CharField(max_length=NAME_LENGTH)
    start = models.DateTimeField()
    end = models.DateTimeField()
    reason = models.TextField(blank=True)


class Overtime(MasterRow):
    table = schema.OVERTIME
    machine = models.CharField(max_length=NAME_LENGTH, blank=True)
    person = models.CharField(max_length=NAME_LENGTH, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()


class Tool(MasterRow):
    table = schema.TOOLS
    name = models.CharField(max_length=NAME_LENGTH)
    count = models.BigIntegerField()

    class Meta(MasterRow.Meta):
        constraints = [_once("name", name="tool_once")]


_MASTER: tuple[type[MasterRow], ...] = (
    Machine,
    Shift,
    Downtime,
    Part,
    RoutingStep,
    Changeover,
    MachineType,
    Person,
    Skill,
    Absence,
    Overtime,
    Tool,
)
MASTER_MODELS = {model.table.name: model for model in _MASTER}


class Snapshot(models.Model):
    """The lots in the shop at one moment. It never changes: a correction is a new snapshot, with a parent."""

    as_of = models.DateTimeField()
    time_zone = models.CharField(max_length=64)
    label = models.CharField(max_length=300, blank=True)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    lot_count = models.PositiveIntegerField()
    operation_count = models.PositiveIntegerField(help_text="Steps not yet finished, before any lot is split.")
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"snapshot {self.pk}"

    def upload(self) -> "Snapshot":
        """The list as it was uploaded, before any correction."""
        parents, pk = dict(Snapshot.objects.filter(as_of=self.as_of).values_list("pk", "parent")), self.pk
        while parents[pk]:
            pk = parents[pk]
        return self if pk == self.pk else Snapshot.objects.get(pk=pk)

    def last_correction(self) -> "Snapshot":
        later = Snapshot.objects.filter(as_of=self.as_of, pk__gt=self.pk, parent__isnull=False)
        children, found = {each.parent_id: each for each in later}, self
        while found.pk in children:
            found = children[found.pk]
        return found

    def rows(self, table: str) -> PackedRows:
        data = self.tables.filter(name=table).values_list("data", flat=True).first()
        return PackedRows(table, data or pack_table(table, ()))

    def records(self, table: str) -> tuple[Any, ...]:
        return self.rows(table)[:]

    def records_of_lot(self, table: str, lot: str) -> tuple[Any, ...]:
        return self.rows(table).named({lot})[:]


class SnapshotTable(models.Model):
    snapshot = models.ForeignKey(Snapshot, models.CASCADE, related_name="tables")
    name = models.CharField(max_length=30)
    row_count = models.PositiveIntegerField()
    data = models.BinaryField()  # see `inventory.tables.model.packing`

    class Meta:
        constraints = [models.UniqueConstraint(fields=["snapshot", "name"], name="snapshot_table_once")]

    def __str__(self) -> str:
        return f"{self.name} of snapshot {self.snapshot_id}"


class SeenRouting(models.Model):
    """The operations of the lot with the most steps that any list has shown for a part."""

    part = models.CharField(max_length=NAME_LENGTH, unique=True)
    step_count = models.PositiveIntegerField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"routing seen for {self.part}"

    @property
    def steps(self) -> tuple[Any, ...]:
        return PackedRows("operations", self.packed)[:]


class ImportProfile(models.Model):
    name = models.CharField(max_length=100, unique=True)
    content = models.JSONField()  # see `inventory.tables.recognising.profiles`
    shapes = ArrayField(models.CharField(max_length=16), default=list)  # of the sheets that it was made for
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-saved_at"]

    def __str__(self) -> str:
        return f"profile {self.name}"


class Upload(Leased):
    """Files that a planner is looking over. They change nothing until they are imported, and are kept for a day."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        READING = "reading"
        READ = "read"
        IMPORTED = "imported"

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    label = models.CharField(max_length=300)
    size = models.BigIntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
    as_of = models.CharField(max_length=100, blank=True)
    time_zone = models.CharField(max_length=64, blank=True)
    choices = models.JSONField(null=True)  # a profile's content; none: look for a saved profile that fits
    profile_name = models.CharField(max_length=100, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    turn = models.PositiveIntegerField(default=0)  # rises with each reading, so that only what was seen is imported
    progress = models.FloatField(default=0)
    doing = models.TextField(blank=True)
    review = models.JSONField(default=dict)
    shop = models.BinaryField(null=True)  # packed, when the reading found no fault
    snapshot = models.ForeignKey(Snapshot, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"upload {self.pk}"


class UploadFile(models.Model):
    """In the database, so that a worker on another machine can read it."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.TextField()
    data = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
