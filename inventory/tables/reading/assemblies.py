"""The sub-assemblies of a job in a flat list, as lots that feed their parent."""

from inventory.tables.model import limits
from inventory.tables.model.faults import Report, count, listing
from inventory.tables.recognising import clues
from inventory.tables.rows.values import Values


def split_assemblies(jobs: list[list[int]], values: Values, report: Report) -> list[list[int]]:
    """Takes the rows of each job, and gives those of each lot. Assembly 2 of job J becomes the lot J/2."""
    if not values.has("assembly"):
        return jobs
    columns, lots, named = values.columns, [], []
    for rows in jobs:
        job, groups = columns["lot"][rows[0]], dict[str, list[int]]()
        for row in rows:
            groups.setdefault(columns["assembly"][row].lstrip("0"), []).append(row)
        top = _top(list(groups), job, columns["part"][rows[0]]) if len(groups) > 1 else None
        if top is None:
            lots.append(rows)
            continue
        names = {key: job if key == top else f"{job[: limits.NAME_LENGTH - 21]}/{key[:20]}" for key in groups}
        due = {columns["due"][row] for row in groups[top]} - {None}
        for key, own in groups.items():
            lots.append(own)
            if key != top:
                named.append(names[key])
                parent = names.get(_parent(key, own[0], list(groups), values), job)
                for row in own:  # the job is late once, not once more for each of its parts
                    columns["feeds"][row], columns["due"][row] = parent, None if due else columns["due"][row]
            columns["lot"][own[0]] = names[key]
    if named:
        heading = values.body.found.heading("assembly")
        message = f'"{heading}" was read as sub-assemblies, which their parents wait for: {count(len(named), "lot")}'
        report.notice(
            values.body.label,
            f"{message} ({listing(named)}).",
            warning=clues.LEVEL(heading) or not clues.ASSEMBLY(heading),
        )
    return lots


def _top(keys: list[str], job: str, part: str) -> str | None:
    """The product itself is 0, blank, the job's own name, or else the lowest number."""
    if own := [key for key in keys if key in ("", job, part)]:
        return min(own)
    numbered = all(key.replace(".", "").isdecimal() for key in keys)
    return min(keys, key=lambda key: (len(key), key)) if numbered else None


def _parent(key: str, row: int, keys: list[str], values: Values) -> str:
    if values.has("parent_assembly"):
        parent = str(values.columns["parent_assembly"][row]).lstrip("0")
        return "" if parent == key else parent
    if clues.LEVEL(values.body.found.heading("assembly")) and key.isdecimal():
        return max((it for it in keys if it.isdecimal() and int(it) < int(key)), key=int, default="")
    return key.rpartition(".")[0]
