"""Job boards, which have a row for each lot and its steps across the columns, as lists with a row for each step."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

from inventory.tables.cells.statuses import is_finished_status
from inventory.tables.cells.text import Cell, read_text, shown, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.recognising import clues, evidence
from inventory.tables.recognising.by_values import choose_columns, run_time_column
from inventory.tables.recognising.evidence import Context, filled, is_duration, is_number, mostly, share_among
from inventory.tables.recognising.headings import match_headings, parse_heading
from inventory.tables.recognising.sheets import RUN_TIMES, Found, rewritten
from inventory.tables.rows.layout import is_labelled_total

# "Op1", "Op. 10", "AG 2", "1st op", "Machine 3". A number after "per" or a stroke is a base quantity.
_STEP_WORD = r"(?:op(?:er(?:ation|ación|azione)?)?|opération|step|ag|afo|arbeitsgang|schritt|fase|phase|étape|paso)"
_STEP_NUMBER = re.compile(
    rf"(?:\b{_STEP_WORD}[ .#_-]*)?(?<![\d/])(?<!per )(\d{{1,3}})(?:st|nd|rd|th|\.)?(?!\d)(?:[ _]*{_STEP_WORD}\b)?",
    re.IGNORECASE,
)
_CENTER_AND_TIME = re.compile(r"(.+?)[ :,/(–-]+(\d[\d.,:]* ?[^\W\d]*)\)?")  # "Saw 1.5 h"
_STEP_COLUMNS = ("setup_min", *RUN_TIMES, "transfer_min", "status", "quantity_done")
_NOTHING = ("", "-", "–", 0, "0")


@dataclass(frozen=True, slots=True)
class _Step:
    """Where a board has one step."""

    number: int
    center: int | str  # the place of the column that names it, or the name itself
    places: dict[int, str]  # its other columns, with their headings less the step's number or center


def unfold_board(found: Found, context: Context, report: Report) -> Found | None:
    steps = _numbered_steps(found, context) or _paired_steps(found, context)
    by_center = not steps
    if not (steps := steps or _steps_by_center(found, context)):
        return None
    steps = list(map(_one_column_a_role, steps))
    taken = {at for step in steps for at in (step.center, *step.places)}
    others = [at for at, text in enumerate(found.headings) if text and at not in taken]
    dropped = [at for at in others if _is_about_all_steps(found, at, context)]
    kept = [at for at in others if at not in dropped]
    owner = _owner(found, kept, context)
    if owner is None or (by_center and not _gives_times(found, steps, dropped, owner, context)):
        return None
    table = schema.FLAT_LIST if "lot" in owner.match.columns else schema.ROUTINGS
    headings = _step_headings(found, steps, dropped, context, for_lots=table is schema.FLAT_LIST)
    done: list[str] = []
    rows = [
        (number, [*(row[at] for at in kept), *cells])
        for number, row in found.rows_below()
        if [read_text(row[at]) for at in kept] != [found.headings[at] for at in kept]
        for cells in (list(_unfolded(row, steps, headings, done)) if _is_job(row, owner, by_center) else [])
        or [[""] * (2 + len(headings))]
    ]
    _report(found, steps, dropped, list(headings.values()), report)
    if done:
        report.notice(found.sheet.label, f"Marked as finished, and so left out: {listing(done)}.")
    unread = [at for at in kept if at not in owner.match.columns.values() and _is_center_like(found.headings[at])]
    if by_center and (texts := [found.headings[at] for at in unread if mostly(is_duration, filled(found, at))]):
        message = f"Not read: {listing(texts)}, with numbers. If that is a work center, give the shop such a machine."
        report.notice(found.sheet.label, message, warning=True)
    return rewritten(
        found, [*(found.headings[at] for at in kept), "Step", "Machine type", *headings.values()], rows, table
    )


def _one_column_a_role(step: _Step) -> _Step:
    """A step's second time is left over, to be named like any other."""
    first = {_role(text): at for at, text in reversed(step.places.items())}
    return replace(step, places={at: text for at, text in step.places.items() if first[_role(text)] == at})


def _is_job(row: list[Cell], owner: Found, by_center: bool) -> bool:
    """Not a total, which is skipped and named like that of any table."""
    at = owner.match.columns.get("lot", owner.match.columns.get("part", 0))
    nameless = by_center and not any(row[owner.match.columns.get(name, at)] != "" for name in ("lot", "part"))
    return not (nameless or is_labelled_total(row[: at + 1]))


def _names_centers(found: Found, at: int, context: Context) -> bool:
    cells = filled(found, at)
    return not mostly(is_number, cells) and share_among(cells, context.known.types) >= 0.5


@lru_cache(maxsize=1024)
def _role(heading: str) -> str:
    """The column of a flat list that a step's heading is, or else the heading itself."""
    columns = match_headings([heading], schema.FLAT_LIST).columns
    if name := next((name for name in ("type", *_STEP_COLUMNS) if name in columns), ""):
        return name
    if clues.SETUP(heading):
        return "setup_min"
    timed = parse_heading(heading).unit or clues.TIME(heading) or squash(heading) == "std"
    return run_time_column(heading) if not heading or (timed and not clues.PAST(heading)) else heading


def _numbered_steps(found: Found, context: Context) -> list[_Step]:
    """Headings that come again with another number, or just as they are."""
    groups: dict[int, dict[int, str]] = defaultdict(dict)
    seen, repeats = Counter[str](), Counter(map(squash, found.headings))
    for at, text in enumerate(found.headings):
        if numbered := _STEP_NUMBER.search(text.replace("_", " ")):
            rest = text[: numbered.start()] + text[numbered.end() :]
            groups[int(numbered[1])][at] = " ".join(rest.replace("_", " ").strip(" -:./").split())
        elif text and repeats[squash(text)] > 1:
            seen[squash(text)] += 1
            before = next((number for number, places in groups.items() if at - 1 in places), None)
            groups[seen[squash(text)] if before is None or text in groups[before].values() else before][at] = text
    steps = []
    for number, places in sorted(groups.items()):
        named = [at for at in places if _names_centers(found, at, context)]
        headed = [at for at, text in places.items() if _role(text) == "type"]
        texts = [at for at, text in places.items() if not text and not mostly(is_duration, filled(found, at))]
        if centers := named or headed or texts:
            steps.append(_Step(number, centers[0], {at: text for at, text in places.items() if at != centers[0]}))
    timed = [step for step in steps if any(_role(text) in _STEP_COLUMNS[:4] for text in step.places.values())]
    in_cells = not timed and steps and isinstance(first := steps[0].center, int) and _holds_times_too(found, first)
    return steps if len(timed) > 1 or (in_cells and len(steps) > 1) else []


def _holds_times_too(found: Found, at: int) -> bool:
    def fits(cell: Cell) -> bool:
        pair = _CENTER_AND_TIME.fullmatch(shown(cell)[:200])
        return pair is not None and is_duration(pair[2]) and not is_number(pair[2])

    return mostly(fits, filled(found, at))


def _paired_steps(found: Found, context: Context) -> list[_Step]:
    """Under any headings: several columns that name machines, each with a time to its right."""
    width = len(found.headings)
    centers = [at for at in range(width - 1) if found.headings[at] and _names_centers(found, at, context)]
    timed = [at for at in centers if mostly(is_duration, filled(found, at + 1))]
    units = {parse_heading(found.headings[at + 1]).unit for at in timed}
    if len(timed) < 2 or len(units) > 1 or not all(units) or any(clues.SETUP(found.headings[at + 1]) for at in timed):
        return []
    return [_Step(place, at, {at + 1: f"Time ({min(units)})"}) for place, at in enumerate(timed, 1)]


def _steps_by_center(found: Found, context: Context) -> list[_Step]:
    """A column for each work center, in the order in which the work passes them. A center may come again."""
    centers: dict[tuple[str, int], dict[int, str]] = defaultdict(dict)

    def add(name: str, at: int, rest: str) -> None:
        visit = next(it for it in count() if _role(rest) not in map(_role, centers[name, it].values()))
        centers[name, visit][at] = rest

    usual = found.read_as(schema.FLAT_LIST).match.columns
    for at, text in enumerate(found.headings):
        if (named := context.known.type_in(text)) and not _names_centers(found, at, context):
            add(named[0], at, named[1])
    if centers and not any(
        is_duration(cell) for places in centers.values() for at in places for cell in filled(found, at)
    ):
        return []
    # Beside a column that names the work center, "Setup" and "Machining" are times, whatever the machines are called.
    listed = "type" in usual or any(_names_centers(found, at, context) for at in range(len(found.headings)))
    if listed and sum(not set(places) <= set(usual.values()) for places in centers.values()) < 2:
        return []
    known = {at for places in centers.values() for at in places}
    for at in _unknown_centers(found, known, set(usual.values()), has_machines=bool(context.known.types)):
        name, rest = evidence.less_time_words(found.headings[at])
        add(name, at, rest)
    ordered = sorted(centers.items(), key=lambda center: min(center[1]))
    steps = [_Step(place, name, places) for place, ((name, _), places) in enumerate(ordered, 1)]
    return steps if len(steps) > 1 else []


def _unknown_centers(found: Found, known: set[int], usual: set[int], *, has_machines: bool) -> list[int]:
    """Centers that no machine has yet: those among the known ones, and those that a total or a unit gives away."""
    free = [
        at
        for at, text in enumerate(found.headings)
        if text and at not in usual | known and _is_center_like(text) and mostly(is_duration, filled(found, at))
    ]
    if summed := _summed(found, sorted(known.union(free))):
        return [at for at in free if at in summed]
    between = [at for at in free if known and min(known) < at < max(known)]
    with_unit = [at for at in free if parse_heading(found.headings[at]).unit] if known or not has_machines else []
    return sorted({*between, *with_unit})


def _is_center_like(heading: str) -> bool:
    name = evidence.less_time_words(heading)
    others = (clues.PAST, clues.MONEY, clues.NOT_RUN, clues.TOTAL, clues.QUANTITY, clues.PRIORITY)
    return name[0] != name[1] and not any(clue(name[0]) for clue in others)


def _summed(found: Found, places: list[int]) -> list[int]:
    """The run of two or more of these columns that adds up to a total in every row."""
    totals = [at for at, text in enumerate(found.headings) if clues.TOTAL(text) and at not in places]
    rows = [row for _, row in found.rows_below(50) if any(row)]
    for total in totals:
        for first in range(len(places) - 1):
            run = places[first:]
            sums = [
                (sum(evidence.number_in(row[at]) or 0 for at in run), evidence.number_in(row[total])) for row in rows
            ]
            if any(whole for _, whole in sums) and all(whole is None or abs(it - whole) < 0.06 for it, whole in sums):
                return run
    return []


def _is_about_all_steps(found: Found, at: int, context: Context) -> bool:
    """A total of the times, or the work center at which the lot is now."""
    return _role(found.headings[at]) in ("type", *RUN_TIMES) or _names_centers(found, at, context)


def _owner(found: Found, kept: list[int], context: Context) -> Found | None:
    """The board's other columns as a flat list, if they name a lot or a part."""
    headings = [text if at in kept else "" for at, text in enumerate(found.headings)]
    owner = choose_columns(Found(found.sheet, found.row, headings).read_as(schema.FLAT_LIST), context, Report())
    return owner if owner.match.columns.keys() & {"lot", "part"} else None


def _gives_times(found: Found, steps: list[_Step], dropped: list[int], owner: Found, context: Context) -> bool:
    """Lots whose parts have routings may keep other figures under the work centers, such as the pieces done."""
    columns = owner.match.columns
    parts = filled(found, columns["part"]) if "part" in columns else []
    if parts and share_among(parts, context.known.routed) == 1:
        return False
    has_unit = any(parse_heading(text).unit for step in steps for text in step.places.values())
    return "lot" in columns or has_unit or bool(dropped) or found.table is schema.ROUTINGS


def _step_headings(
    found: Found, steps: list[_Step], dropped: list[int], context: Context, *, for_lots: bool
) -> dict[str, str]:
    """A heading for each role that the steps' columns have. A board's bare times are for the whole lot."""
    headings: dict[str, str] = {}
    for text in [text for step in steps for text in step.places.values()] or [""]:
        headings.setdefault(_role(text), text)
    above = [found.headings[at] for at in dropped if clues.TOTAL(found.headings[at])] + found.titles()
    unit = next(filter(None, (parse_heading(text).unit for text in above)), "")
    for role, text in headings.items():
        if role in _STEP_COLUMNS[:5]:
            own = "h" if squash(text) == "std" else parse_heading(text).unit
            if role not in match_headings([text], schema.FLAT_LIST).columns:
                per = {"unit_min": "Time per piece", "lot_min": "Time per lot", "setup_min": "Setup time"}
                text = per.get(role, "Time") + f" ({own})" * bool(own)
            text += f" ({unit})" if unit and not own else ""
            if role == "run_min" and for_lots and own != "s" and (own == "h" or not clues.RUN(text)):
                text += f" per {context.settings.get('duration_per', 'lot')}"
            headings[role] = text
    return headings


def _is_done(cell: Cell) -> bool:
    return cell in evidence.TICKS or is_finished_status(cell)


def _unfolded(row: list[Cell], steps: list[_Step], headings: dict[str, str], done: list[str]) -> Iterator[list[Cell]]:
    """Adds to `done` the steps that have a tick or a word for finished in place of their times."""
    scale = 10 if steps[-1].number < 10 or isinstance(steps[0].center, str) else 1
    for step in steps:
        cells = {_role(text): _with_unit(row[at], text, headings) for at, text in step.places.items()}
        center = step.center if isinstance(step.center, str) else read_text(row[step.center])
        if not step.places and (pair := _CENTER_AND_TIME.fullmatch(center[:200])):
            center, cells = pair[1], {"run_min": pair[2]}
        if (
            cells
            and all(cell in _NOTHING or _is_done(cell) for cell in cells.values())
            and any(map(_is_done, cells.values()))
        ):
            done.append(f"{center} of {read_text(row[0])}")
            continue
        idle = all(cell in _NOTHING or evidence.number_in(cell) == 0 for cell in cells.values())
        if not (idle and (isinstance(step.center, str) or center in _NOTHING)):
            yield [step.number * scale, center, *(cells.get(role, "") for role in headings)]


def _with_unit(cell: Cell, heading: str, headings: dict[str, str]) -> Cell:
    """One step may be in minutes where the others are in hours."""
    unit = parse_heading(heading).unit
    differs = unit in ("s", "min", "h") and unit != parse_heading(headings[_role(heading)]).unit
    return f"{shown(cell)} {unit}" if differs and is_number(cell) else cell


def _report(found: Found, steps: list[_Step], dropped: list[int], headings: list[str], report: Report) -> None:
    label = found.sheet.label
    if isinstance(steps[0].center, str):
        order = listing((step.center for step in steps), 12)
        report.notice(label, f"Read as a job board. Each lot passes its work centers from left to right: {order}.")
    else:
        report.notice(label, f"Read as a job board, with up to {len(steps)} steps across the columns.")
    if any(text.endswith(" per lot") for text in headings):
        message = "The board's times were read as for the whole lot. If they are for one, set duration_per to piece."
        report.notice(label, message, warning=True)
    if dropped:
        texts = listing(found.headings[at] for at in dropped)
        where = any(not clues.TOTAL(found.headings[at]) for at in dropped)
        report.notice(
            label, f"Not read: {texts}. Every step on the board is planned, with its own time.", warning=where
        )
