"""Rows that share a step's number: alternatives in the clean form, and steps of their own in an ERP's list."""

from collections import defaultdict
from collections.abc import Mapping

from inventory.tables.cells.text import YES, squash
from inventory.tables.model import schema
from inventory.tables.model.faults import Report, listing
from inventory.tables.recognising import clues
from inventory.tables.rows.values import Values

BOTH_DONE = (
    "Rows with one step number are all done, in the order listed, and were numbered apart. "
    "If they are alternatives, set same_step to alternatives"
)


def number_apart(rows: list[int], values: Values) -> dict[int, int]:
    """Gives one owner's rows, which are in the order of their steps, a number each. Returns what became of each number.

    The second step 20 becomes 21, and where there is no such room all are first multiplied by ten. Rows marked as
    alternatives keep their number, and so does a row that is there twice, to be refused.
    """
    numbers, groups = values.columns["step"], defaultdict[int, list[int]](list)
    for row in rows:
        groups[numbers[row]].append(row)
    doubled = {number: own for number, own in groups.items() if len(own) > 1 and _are_all_done(own, values)}
    if not doubled:
        return {}
    crowded = any(number + place in groups for number, own in doubled.items() for place in range(1, len(own)))
    scale = 10 ** len(str(max(map(len, doubled.values())) - 1)) if crowded else 1
    for number, own in groups.items():
        for place, row in enumerate(own):
            numbers[row] = number * scale + place * (number in doubled)
    return {number: number * scale for number in groups}


def _are_all_done(rows: list[int], values: Values) -> bool:
    marks = {values.columns["alternative"][row] for row in rows} if values.has("alternative") else {""}
    marked = len(marks) > 1 or any(clues.ALTERNATIVE(it) or (squash(it) in YES and it != "1") for it in marks)
    return not marked and len({tuple(values.body.rows[row]) for row in rows}) == len(rows)


def settle_shared_numbers(values: Values, settings: Mapping[str, str], report: Report) -> None:
    """For `routings` and `operations`, whose rows with one number are alternatives unless they came as a flat list."""
    body, numbers = values.body, values.columns["step"]
    owners = values.columns[body.table.columns[0].name]
    flat = body.table is schema.OPERATIONS and not body.found.read_as(schema.FLAT_LIST).missing
    meant = settings.get("same_step", "both" if flat else "")
    unread = [at for at, text in enumerate(body.found.headings) if text and at not in body.found.match.columns.values()]
    if meant == "alternatives" or not (meant or unread):
        return
    groups: dict[tuple[str, int], list[int]] = defaultdict(list)
    for row, key in enumerate(zip(owners, numbers, strict=True)):
        if key[1] is not None:
            groups[key].append(row)
    shared = {key: rows for key, rows in groups.items() if len(rows) > 1}
    if meant == "both":
        rows_of: dict[str, list[int]] = {owner: [] for owner, _ in shared}
        for key in sorted(key for key in groups if key[0] in rows_of):
            rows_of[key[0]] += groups[key]
        if changed := [owner for owner, rows in rows_of.items() if number_apart(rows, values)]:
            report.notice(body.label, f"{BOTH_DONE}: {listing(changed)}.", warning=True)
    elif unlike := [
        key for key, rows in shared.items() if len({(*(body.rows[r][at] for at in unread),) for r in rows}) > 1
    ]:
        steps = listing(f"step {number} of {owner}" for owner, number in unlike)
        message = f"Rows with one step number are alternatives, of which only one is done: {steps}."
        report.notice(body.label, f"{message} If all are to be done, set same_step to both.", warning=True)
