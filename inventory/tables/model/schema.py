"""Every table, declared once. Reading, checks, storage, differences, downloads, forms and replans follow from it."""

from dataclasses import replace

from inventory.tables.model import limits, records
from inventory.tables.model.declaring import Column, Kind, Noun, Table, Tie

MACHINE = Noun("machine", "machines", "machine", "machines")
TYPE = Noun("type", "machines", "type", "types")
CALENDAR = Noun("calendar", "shifts", "calendar", "calendars")
PART = Noun("part", "parts", "part")
FAMILY = Noun("family", "parts", "family", "families")
LOT = Noun("lot", "lots", "lot")
ORDER = Noun("order", "lots", "order")
PERSON = Noun("person", "people", "person", "people")
SKILL = Noun("skill", "skills", "skill", "skills")
TOOL = Noun("tool", "tools", "tool", "tools")
ANY_FAMILY = "*"  # in a changeover


def _minutes(name: str, title: str = "", *, required: bool = False) -> Column:
    return Column(name, Kind.MINUTES, required, most=limits.MINUTES, title=title)


_MACHINE = Column("machine", names=MACHINE, tie=Tie.NEEDED, unknown="There is no machine {name}.")
_TYPE = Column("type", required=True, names=TYPE, tie=Tie.NEEDED)
_STEP = Column("step", Kind.WHOLE, required=True)
_START = Column("start", Kind.MOMENT, required=True)
_END = Column("end", Kind.MOMENT, required=True, after="start")
_LAST_DAY = replace(_END, kind=Kind.DEADLINE, hint="A date alone includes that day.")
_PERSON = Column("person", names=PERSON, tie=Tie.OWNER, unknown="There is no person {name}.")
_SKILL = Column("skill", names=SKILL, tie=Tie.NEEDED, unknown="Nobody has the skill {name}.", rare=True)
_STAFFING = (
    replace(_SKILL, name="operator", title="Skill to run"),
    Column("crew", Kind.NUMBER, most=limits.CREW, title="People to run", rare=True),
    replace(_SKILL, name="setter", title="Skill to set up"),
    Column("setup_crew", Kind.NUMBER, most=limits.CREW, title="People to set up", rare=True),
)
_STEP_NEEDS = (
    replace(_minutes("fixed_min", "Once a lot (min)"), rare=True),
    Column("tools", Kind.NAMES, names=TOOL, tie=Tie.NEEDED, unknown="There is no tool {name}.", rare=True),
    *_STAFFING,
    Column("unbroken", Kind.OVERRIDE, rare=True),
)
_TIMES = (
    _minutes("setup_min", "Setup (min)"),
    _minutes("unit_min", "Each piece (min)"),
    _minutes("transfer_min", "Transfer (min)"),
)
_OTHER_TIMES = (
    _minutes("lot_min", "Run time for the lot"),
    _minutes("run_min", "Run time"),  # under a heading that does not say whether it is for a piece or the lot
    Column("base_quantity", Kind.NUMBER),
)
_ANY_TIME = ("setup_min", "unit_min", "lot_min", "run_min", "fixed_min")
_PRIORITY = Column("priority", Kind.TEXT)  # becomes the penalty
_QUANTITY = Column("quantity", Kind.NUMBER, required=True, most=limits.QUANTITY)
_LOT_DETAILS = (
    Column("order", names=ORDER),
    Column("importance", Kind.NUMBER, most=limits.AMOUNT, hint="The order's economic weight."),
    Column("due", Kind.DEADLINE, hint="A date alone: the end of that day."),
    Column("penalty", Kind.NUMBER, most=limits.AMOUNT, hint="The cost of one day late."),
    Column("available_from", Kind.MOMENT, hint="Blank: at once."),
    Column("next_step", Kind.WHOLE, hint="The first step not finished."),
    Column(
        "quantity_done", Kind.NUMBER, most=limits.QUANTITY, title="Pieces done", hint="Already through the next step."
    ),
    Column("running_on", names=MACHINE, hint="Blank: waiting."),
    _minutes("remaining_min", "Minutes left"),
    Column("on_hold", Kind.FLAG),
    Column("feeds", names=LOT, hint="The lot that it is assembled into."),
)


def _steps(name: str, owner: Noun) -> Table:
    unknown = f"Unknown {owner.name} {{name}}: {owner.table} does not list it."
    owned_by = Column(owner.name, required=True, field="owner", names=owner, tie=Tie.OWNER, unknown=unknown)
    return Table(
        name,
        (owned_by, replace(_STEP, most=limits.STEP), _TYPE, *_TIMES, *_STEP_NEEDS),
        records.Step,
        key=3,
        extras=_OTHER_TIMES,
        row=f"step {{step}} of {owner.name} {{{owner.name}}} on {{type}}",
        twice=f"Step {{step}} of {owner.name} {{{owner.name}}} is listed twice for type {{type}}.",
        twice_at="step",
        key_also=("operator",),
        told_by=_ANY_TIME,
    )


MACHINES = Table(
    "machines",
    (
        Column("machine", required=True, field="name", names=MACHINE),
        Column("type", required=True, names=TYPE, hint="Machines of one type are interchangeable."),
        Column("calendar", names=CALENDAR, tie=Tie.NEEDED, hint="Blank: round the clock.", blank="round the clock"),
        Column(
            "efficiency",
            Kind.NUMBER,
            most=limits.MOST_EFFICIENCY,
            title="Efficiency (%)",
            hint="At 50 a run takes twice as long. Blank: 100.",
            rare=True,
        ),
    ),
    records.Machine,
    row="machine {machine}",
    twice="Machine {machine} is listed twice.",
)
SHIFTS = Table(
    "shifts",
    (
        Column("calendar", required=True, names=CALENDAR),
        Column("days", Kind.DAYS, required=True),
        Column("start", Kind.CLOCK, required=True),
        Column("end", Kind.CLOCK, required=True),
        Column("valid_from", Kind.DATE, title="First day", rare=True),
        Column("valid_until", Kind.DATE, after="valid_from", title="Last day", rare=True),
        Column("every_weeks", Kind.WHOLE, most=limits.WEEKS, title="Every … weeks", rare=True),
    ),
    records.Shift,
    key=4,
    key_also=("valid_from",),
    row="the shift {days} {start}–{end} of calendar {calendar}",
)
DOWNTIME = Table(
    "downtime",
    (
        replace(_MACHINE, hint="Blank: the whole shop.", blank="The whole shop"),
        _START,
        _LAST_DAY,
        Column("reason", Kind.TEXT),
    ),
    records.Downtime,
    key=2,
    row="the downtime of {machine} from {start}",
    told_by=("reason",),
)
PARTS = Table(
    "parts",
    (
        Column("part", required=True, field="name", names=PART),
        Column("description", Kind.TEXT),
        Column("value", Kind.NUMBER, most=limits.AMOUNT, hint="The cost of one finished piece."),
        Column("family", names=FAMILY, hint="For changeovers."),
        Column(
            "max_lot",
            Kind.NUMBER,
            most=limits.QUANTITY,
            zero_is_blank=True,  # ERP systems write 0 for "no limit"
            title="Largest lot",
            hint="A larger lot is split. Blank: no limit.",
        ),
    ),
    records.Part,
    row="part {part}",
    twice="Part {part} is listed twice.",
    told_by=("value", "family", "max_lot", "description"),
)
ROUTINGS = _steps("routings", PART)
CHANGEOVERS = Table(
    "changeovers",
    (
        _TYPE,
        Column("from_family", required=True, names=FAMILY),
        Column("to_family", required=True, names=FAMILY),
        _minutes("minutes", required=True),
    ),
    records.Changeover,
    key=3,
    row="the changeover on {type} from {from_family} to {to_family}",
    twice="The changeover on {type} from {from_family} to {to_family} is listed twice.",
)
TYPES = Table(
    "types",
    (
        replace(_TYPE, field="name", tie=Tie.OWNER, unknown="No machine has the type {name}."),
        *(replace(column, rare=False) for column in _STAFFING),
        Column("unbroken", Kind.FLAG),
    ),
    records.MachineType,
    row="type {type}",
    twice="Type {type} is listed twice.",
    told_by=("crew", "setter", "setup_crew", "unbroken"),
    rare=True,
)
PEOPLE = Table(
    "people",
    (
        Column("person", required=True, field="name", names=PERSON, title="Name"),
        Column("calendar", names=CALENDAR, tie=Tie.NEEDED, hint="Blank: always there.", blank="always there"),
    ),
    records.Person,
    row="person {person}",
    twice="{person} is listed twice.",
    told_by=("calendar",),
    rare=True,
)
SKILLS = Table(
    "skills",
    (replace(_PERSON, required=True), Column("skill", required=True, names=SKILL)),
    records.Skill,
    key=2,
    row="the skill {skill} of {person}",
    twice="The skill {skill} of {person} is listed twice.",
    rare=True,
)
ABSENCES = Table(
    "absences",
    (
        replace(_PERSON, required=True),
        _START,
        _LAST_DAY,
        Column("reason", Kind.TEXT, hint="Only planners see it.", private=True),
    ),
    records.Absence,
    key=2,
    row="the absence of {person} from {start}",
    told_by=("reason",),
    rare=True,
)
OVERTIME = Table(
    "overtime",
    (replace(_MACHINE, hint="A machine or a person, not both."), _PERSON, _START, _LAST_DAY),
    records.Overtime,
    key=3,
    row="the overtime of {machine}{person} from {start}",
    told_by=(),
    rare=True,
)
TOOLS = Table(
    "tools",
    (
        Column("tool", required=True, field="name", names=TOOL),
        Column(
            "count", Kind.WHOLE, most=limits.TOOL_COUNT, title="How many", hint="Blank: 1. With 0 it is out of service."
        ),
    ),
    records.Tool,
    row="tool {tool}",
    twice="Tool {tool} is listed twice.",
    told_by=("count",),
    rare=True,
)
SETTINGS_TABLE = Table("settings", (Column("name", required=True), Column("value", Kind.RAW, required=True)))
LOTS = Table(
    "lots",
    (
        Column("lot", required=True, field="name", names=LOT),
        Column("part", required=True, names=PART),
        _QUANTITY,
        *_LOT_DETAILS,
    ),
    records.Lot,
    extras=(_PRIORITY,),
    row="lot {lot}",
    twice="Lot {lot} is listed twice.",
)
OPERATIONS = _steps("operations", LOT)
MACHINE_STATUS = Table(
    "machine_status",
    (replace(_MACHINE, required=True), Column("free_from", Kind.MOMENT), Column("family", names=FAMILY)),
    records.MachineStatus,
    row="the status of machine {machine}",
    twice="Machine {machine} is listed twice.",
    told_by=("free_from",),
)
HISTORY = Table(
    "history",
    (Column("lot", required=True, names=LOT), _STEP, Column("machine", required=True, names=MACHINE), _START, _END),
    records.HistoryEntry,
    key=4,
    row="step {step} of lot {lot} on {machine} at {start}",
    told_by=(),
)
PINS = Table(
    "pins",
    (
        Column("lot", required=True, names=LOT, tie=Tie.OWNER),
        _STEP,
        _MACHINE,
        Column("start", Kind.MOMENT),
        Column("not_before", Kind.MOMENT, rare=True),
        replace(_PERSON, tie=Tie.NEEDED, rare=True),
    ),
    records.Pin,
    key=2,
    row="the pin on step {step} of lot {lot}",
    twice="Step {step} of lot {lot} is pinned twice.",
    told_by=(),
)
FLAT_LIST = Table(
    "flat_list",
    (
        Column("lot", required=True),
        Column("part"),
        _QUANTITY,
        Column("step", Kind.WHOLE),
        _TYPE,
        *_TIMES,
        Column("status", title="Status of the step"),
        Column("lot_status", title="Status of the order"),
        *_LOT_DETAILS,
        *_STEP_NEEDS,
    ),
    extras=(
        *_OTHER_TIMES,
        _PRIORITY,
        Column("assembly", title="Sub-assembly"),
        Column("parent_assembly"),
        Column("alternative", title="Mark of an alternative"),
    ),
    told_by=_ANY_TIME,
)
ROSTER = Table(  # what a grid of days is rewritten as; it ends up in shifts, overtime and absences
    "roster",
    (Column("person", required=True), Column("date", Kind.DATE), Column("days", Kind.DAYS), Column("hours", Kind.RAW)),
    told_by=(),
    rare=True,
)

MASTER = (MACHINES, SHIFTS, DOWNTIME, PARTS, ROUTINGS, CHANGEOVERS, TYPES, PEOPLE, SKILLS, ABSENCES, OVERTIME, TOOLS)
SNAPSHOT = (LOTS, OPERATIONS, MACHINE_STATUS, HISTORY, PINS)
WRITTEN = {table.name: table for table in (*MASTER, SETTINGS_TABLE, *SNAPSHOT)}
READ = WRITTEN | {table.name: table for table in (FLAT_LIST, ROSTER)}
STORED = {table.name: table for table in (*MASTER, *SNAPSHOT)}


def naming(noun: Noun) -> list[tuple[Table, Column, str]]:
    """The stored columns that name it, with their tables and fields. The one that defines it comes first."""
    found = [(table, *pair) for table in STORED.values() for pair in table.pairs if pair[0].names == noun]
    return sorted(found, key=lambda it: not it[0].defines(it[1]))


def nouns() -> list[Noun]:
    return list(dict.fromkeys(it.names for table in STORED.values() for it in table.columns if it.names))


def has_own_row(noun: Noun) -> bool:
    """A machine has, so two rows are two machines. A type is only ever mentioned, so two spellings are one type."""
    table = STORED[noun.table]
    return table.key == 1 and table.columns[0].name == noun.column


def owned_by(noun: Noun) -> dict[str, str]:
    """The tables whose rows go with it, and the field of each that names it."""
    return {table.name: field for table, column, field in naming(noun) if column.tie is Tie.OWNER}
