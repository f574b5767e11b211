"""What the statuses in a flat list mean."""

from inventory.tables.cells.statuses import State, state_of
from inventory.tables.cells.text import NO, YES, squash
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising.sheets import is_done_flag
from inventory.tables.rows.values import Values


def _is_listed(text: str, finished: str | None) -> bool:
    """A status may be a mere sign, such as a tick, and may have commas of its own."""

    def spelled(statuses: str) -> str:
        return "".join(f",{squash(part) or part.strip()}" for part in statuses.split(",")) + ","

    return bool(text and finished and finished.casefold() != "none" and spelled(text) in spelled(finished))


def read_states(values: Values, column: str, finished: str | None, report: Report) -> list[State]:
    """`finished` lists the statuses that mean finished, beyond those that Ordo knows. Without it, it asks."""
    texts = values.columns[column]
    states = {text: State.FINISHED if _is_listed(text, finished) else state_of(text) for text in dict.fromkeys(texts)}
    if is_done_flag(values.body.found, column):
        states |= {text: State.FINISHED for text in states if squash(text) in YES}
        states |= {text: State.OPEN for text in states if squash(text) in NO}
    if column == "lot_status":  # a confirmed order is yet to be made, unlike a confirmed operation
        states |= {text: State.OPEN for text in states if squash(text).startswith(("confirm", "bestatigt"))}
    unknown = [text for text, state in states.items() if state is None]
    body, heading = values.body, values.body.found.heading(column)
    if unknown and finished is None:
        options = tuple((text, text) for text in unknown[:40])
        question = Question("finished_statuses", "Which of these statuses mean finished?", options, several=True)
        message = (
            f"It is not known whether these statuses mean finished: {listing(unknown, 10)}. "
            "Set finished_statuses to those that do, with commas between, or to none."
        )
        report.ask(question, body.label, body.numbers[texts.index(unknown[0])], heading, unknown[0], message)
    elif unknown:
        report.notice(body.label, f"These statuses were taken as not finished: {listing(unknown, 10)}.")
    return [states[text] or State.OPEN for text in texts]
