"""The one pipeline from files to a checked shop.

files → sheets (`files`) → tables (`recognising`, `shapes`) → values (`rows`) → records (`drafting`)
→ one spelling for each name (`model.names`) → faults, doubts and the summary (`checks`)
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from inventory.tables.cells import moments
from inventory.tables.cells.text import CellError, shown
from inventory.tables.checks.doubts import find_doubts
from inventory.tables.checks.first_causes import first_causes
from inventory.tables.checks.shop import check_shop, find_problems
from inventory.tables.checks.summary import Summary, open_work, summarise
from inventory.tables.files.containers import File, load_paths, open_files
from inventory.tables.files.instances import read_instance
from inventory.tables.model import schema
from inventory.tables.model.bulk import no_collecting
from inventory.tables.model.faults import QUESTION, Fault, InputError, Notice, Priority, Question, Report, listing
from inventory.tables.model.names import match_references
from inventory.tables.model.records import Shop
from inventory.tables.model.routings import with_tools_of_parts
from inventory.tables.reading import master_data, team
from inventory.tables.reading.drafting import Progress, read_bodies
from inventory.tables.reading.drafts import Draft
from inventory.tables.reading.rosters import with_rosters
from inventory.tables.recognising.evidence import Context, day_in, known_names, with_team_of
from inventory.tables.recognising.profiles import Profile
from inventory.tables.recognising.sheets import Found
from inventory.tables.recognising.tables import glance, may_hold_data, settle_tables
from inventory.tables.rows import settings as reading_settings
from inventory.tables.rows.conventions import Conventions
from inventory.tables.rows.layout import Body, cut_body
from inventory.tables.rows.previews import Preview, preview
from inventory.tables.rows.settings import Setting
from inventory.tables.rows.values import ask_date_order, clock_change_notice
from inventory.tables.shapes.reshaping import one_table_each, reshaped

_NO_SHOP = Shop(as_of=datetime(2000, 1, 1, tzinfo=UTC))


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """What was read. Only without faults is `shop` whole and checked."""

    shop: Shop = _NO_SHOP
    tables: frozenset[str] = frozenset()  # those that the files gave
    notices: tuple[Notice, ...] = ()
    faults: tuple[Fault, ...] = ()
    questions: tuple[Question, ...] = ()
    offers: tuple[master_data.Offer, ...] = ()
    previews: tuple[Preview, ...] = ()
    instance: bool = False  # a benchmark instance
    priorities: tuple[Priority, ...] = ()
    summary: Summary | None = None

    @property
    def has_snapshot(self) -> bool:
        return bool(self.tables - {table.name for table in schema.MASTER})


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """`as_of` and `time_zone` count where the files give none; `settings` overrule the files, and they the profile."""

    base: Shop | None = None  # the stored master data, and the time zone
    as_of: str | None = None
    time_zone: str | None = None
    now: datetime | None = None  # the last resort for `as_of`
    profile: Profile | None = None
    settings: Mapping[str, str] | None = None
    progress: Progress = lambda share, doing: None


def read_paths(paths: Iterable[str | os.PathLike[str]], **options: Any) -> Reading:
    """Reads folders, zips, workbooks, text files or a benchmark instance, with `Options`. Raises `InputError`."""
    return _sound(examine(load_paths(paths), Options(**options)))


def read_files(files: Iterable[tuple[str, bytes]], **options: Any) -> Reading:
    """Reads uploaded (name, content) pairs, with `Options`. Raises `InputError`."""
    return _sound(examine([File(name, data) for name, data in files], Options(**options)))


def _sound(reading: Reading) -> Reading:
    if reading.faults:
        raise InputError(reading.faults, reading.notices)
    return reading


@no_collecting()
def examine(files: Sequence[File], options: Options) -> Reading:
    """Reads as far as it can, and returns its faults instead of raising them."""
    try:
        if len(files) == 1 and (shop := read_instance(files[0].name, files[0].data)):
            return _instance(shop, options)
        return _examine(files, options)
    except InputError as error:
        return Reading(faults=error.faults)


def _instance(shop: Shop, options: Options) -> Reading:
    report = Report()
    given = reading_settings.given({"as_of": options.as_of, "time_zone": options.time_zone}, report)
    conventions = Conventions([], reading_settings.checked(given, report))
    as_of = _as_of(given["as_of"], conventions, report) if "as_of" in given else shop.as_of
    check_shop(shop := replace(shop, as_of=as_of, time_zone=conventions.zone.key))
    tables = frozenset({"machines", "lots", "operations"})
    return Reading(shop=shop, tables=tables, faults=report.all_faults(), instance=True)


def _examine(files: Sequence[File], options: Options) -> Reading:
    options.progress(0.05, "Opening the files")
    report, found, bodies, given = _open(files, options, "")
    if (encoding := reading_settings.checked(given, Report()).get("encoding")) != _first_encoding(options):
        report, found, bodies, given = _open(files, options, encoding or "")
    settings = reading_settings.checked(given, report)
    conventions = Conventions(bodies, settings, [given["as_of"].cell] if "as_of" in given else [])
    draft = Draft(unsound={it.table.name for it in found if it.table} - {body.table.name for body in bodies})
    if "flat_list" in draft.unsound or any(fault.kind == "Files that cannot be read" for fault in report.faults):
        draft.unsound.update(schema.READ)
    timing = Report()
    conventions.now = _moment_of_snapshot(given, conventions, options, timing)
    values = read_bodies(bodies, conventions, draft, options.progress, report)
    options.progress(0.7, "Checking the shop")
    master_data.pass_over_blank_template(draft, report)
    tables = frozenset(draft.records) | {body.table.name for body in bodies if body.table is schema.SETTINGS_TABLE}
    tables |= {"people"} if draft.rosters else set()
    if "lots" not in tables and not report.faults:
        _report_no_lots(files, found, tables, options, report)
    _report_moment(timing, "as_of" in given, options, tables, report)
    shop = replace(
        _base(options.base),
        **{table: tuple(records) for table, records in draft.records.items()},
        as_of=conventions.now,
        time_zone=conventions.zone.key,
    )
    if options.base:
        replaced = {body.table.name for body in bodies if not body.found.adds}
        shop = master_data.keep_stored_rows(shop, options.base, tables - replaced)
        shop = team.keep_stored_columns(shop, options.base, bodies, report)
        shop = team.keep_followed_calendars(shop, options.base, draft.records, report)
    if tables and "time_zone" not in given:
        report.notice("", "No time zone is given, so times are read as UTC. Set time_zone (--time-zone) to change it.")
    shop, offers = _complete(shop, draft, bodies, options, report)
    shop = with_rosters(shop, draft.rosters, settings, report) if draft.rosters else shop
    if options.base is None and any(body.table is schema.FLAT_LIST for body in bodies):
        shop = with_tools_of_parts(shop)  # a site does so for each plan, since its master data may change
    summary = None if report.faults else _test_for_sense(shop, "lots" in tables, report)
    return Reading(
        shop=shop,
        tables=tables,
        notices=tuple(report.notices),
        faults=report.all_faults(),
        questions=tuple(report.questions.values()),
        offers=tuple(offers),
        priorities=tuple(report.priorities),
        summary=summary,
        previews=tuple(preview(it, values.get(id(it)), conventions.zone) for it in found if it.headings),
    )


def _report_no_lots(
    files: Sequence[File], found: list[Found], tables: frozenset[str], options: Options, report: Report
) -> None:
    """An inventory that was not recognised must not pass for an empty one."""
    if not tables:
        advice = "Name each file or sheet after its table, such as lots, and give it headings."
        why_skipped = " ".join(str(it) for it in report.notices if it.warning)
        message = f"No table was found to read. {why_skipped}" if why_skipped else f"No table was found. {advice}"
        report.fault(listing(file.name for file in files), None, "", "", message, "Files that cannot be read")
    elif options.base is None or Reading(tables=tables).has_snapshot:
        report.notice("", "There is no table of lots, so the snapshot is empty.", warning=True)
        for it in (it for it in found if it.table is None and may_hold_data(it)):
            has = f"It has: {listing(filter(None, it.headings), 12)}." if it.headings else "It is empty."
            message = (
                "No lots were found, and this was not recognised. Lots need the columns lot, part and quantity; "
                f"a flat list needs lot, quantity, type and a time. {has} "
                "Name its columns on the import page, or with lot_column, quantity_column and the like."
            )
            report.fault(it.sheet.label, None, "", "", message, "Missing columns")


def _first_encoding(options: Options) -> str | None:
    profile = options.profile.settings if options.profile else {}
    given = reading_settings.given({**profile, **(options.settings or {})}, Report())
    return reading_settings.checked(given, Report()).get("encoding")


def _open(
    files: Sequence[File], options: Options, encoding: str
) -> tuple[Report, list[Found], list[Body], dict[str, Setting]]:
    report, profile = Report(), options.profile or Profile()
    sheets = open_files(files, encoding or _first_encoding(options) or "", report)
    found = glance(one_table_each(sheets), profile, report)
    given = _settings([it for it in found if it.table is schema.SETTINGS_TABLE], options, report)
    context = _context(found, given, options)
    found = reshaped(found, context, profile, report)
    found = settle_tables(found, replace(context, known=with_team_of(context.known, found)), report)
    broken = {fault.file for fault in report.faults if fault.kind not in (QUESTION, reading_settings.KIND)}
    whole = [(it, it.table) for it in found if it.table and it.sheet.label not in broken]
    return report, found, [cut_body(it, table, report, context.settings) for it, table in whole], given


def _settings(found: list[Found], options: Options, report: Report) -> dict[str, Setting]:
    """They are needed to understand the other sheets, with which their own is later read and reported on."""
    tables = [it for it in settle_tables(found, Context(), Report()) if it.table and not it.missing]
    in_files = reading_settings.from_table([cut_body(it, schema.SETTINGS_TABLE, Report()) for it in tables], report)
    if options.as_of and "as_of" in in_files:
        report.notice(in_files["as_of"].file, f"The file sets as_of, so {options.as_of} is not used.")
    zone = options.time_zone or (options.base.time_zone if options.base else None)
    given = reading_settings.given((options.profile or Profile()).settings, report)
    given |= reading_settings.given({"as_of": options.as_of, "time_zone": zone}, report)
    return given | in_files | reading_settings.given(options.settings or {}, report)


def _context(found: list[Found], given: Mapping[str, Setting], options: Options) -> Context:
    today = day_in(given["as_of"].cell) if "as_of" in given else options.now and options.now.date()
    settings = reading_settings.checked(given, Report())
    return Context(known_names(found, options.base), settings, today or None, needs_lots=options.base is None)


def _base(stored: Shop | None) -> Shop:
    return replace(_NO_SHOP, **{table.name: getattr(stored or _NO_SHOP, table.name) for table in schema.MASTER})


def _moment_of_snapshot(
    given: Mapping[str, Setting], conventions: Conventions, options: Options, report: Report
) -> datetime:
    if "as_of" in given:
        return _as_of(given["as_of"], conventions, report)
    return options.now.astimezone(UTC).replace(second=0, microsecond=0) if options.now else _NO_SHOP.as_of


def _report_moment(timing: Report, given: bool, options: Options, tables: frozenset[str], report: Report) -> None:
    """Only once the tables are read, so that a fault here does not hide that there are none."""
    report.faults += timing.faults
    report.notices += timing.notices
    report.questions = timing.questions | report.questions
    if not given and options.now is None and tables:
        message = "The moment of the snapshot is not given. Set as_of in the settings table, or with --as-of."
        report.fault("settings", None, "as_of", "", message, "Settings")
    elif not given and options.now and "lots" in tables:
        report.notice("", "The moment of the snapshot (as_of) is not given, so it is the time of this upload.")


def _as_of(setting: Setting, conventions: Conventions, report: Report) -> datetime:
    text = shown(setting.cell)
    try:
        moment, unclear = moments.place(moments.read_written(setting.cell, conventions.date_order()), conventions.zone)
    except moments.UnclearDateError as error:
        ask_date_order(report, setting.file, setting.row, "as_of", text, str(error))
    except CellError as error:
        report.fault(setting.file, setting.row, "as_of", text, str(error), "Dates and times")
    else:
        if unclear:
            report.notice(setting.file, clock_change_notice("as_of", [text]))
        return moment
    return _NO_SHOP.as_of


def _complete(
    shop: Shop, draft: Draft, bodies: list[Body], options: Options, report: Report
) -> tuple[Shop, list[master_data.Offer]]:
    implied = set() if shop.people else {"people"}
    shop = team.add_implied_people(shop, bodies, draft, report)
    shop, offers = match_references(shop, report, options.base), list[master_data.Offer]()
    if "downtime" in draft.records:
        shop = master_data.types_as_machines(shop, report)
    if draft.records.keys() >= {"machines", "lots"}:
        shop = master_data.drop_orphans(shop, frozenset({*draft.records, *implied}), report)
    if not draft.records.get("parts") and "parts" not in draft.unsound:
        shop = master_data.add_implied_parts(shop, report)
    if any(body.table is schema.FLAT_LIST for body in bodies):
        shop = master_data.machines_as_types(shop, report)
        shop, offers = master_data.add_offered_machines(shop, (options.profile or Profile()).machines, report)
    shop = team.drop_team_orphans(shop, draft.records, report)
    if shop.as_of is _NO_SHOP.as_of:
        draft.unsound.add("settings")
    for problem in first_causes(shop, find_problems(shop)):
        draft.report(problem, report)
    return shop, offers


def _test_for_sense(shop: Shop, has_lots: bool, report: Report) -> Summary:
    works = list(open_work(shop))
    for doubt in find_doubts(shop, works):
        report.notice("", doubt, warning=True)
    if has_lots and all(lot.on_hold for lot in shop.lots):
        cause = "Every lot is on hold" if shop.lots else "There is no open lot"
        report.notice("", f"{cause}, so the plan will be empty.", warning=True)
    return summarise(shop, works)
