"""What the statuses in a flat list mean."""

from enum import Enum

from inventory.tables.cells.text import Cell, squash, words
from inventory.tables.model.faults import Question, Report, listing
from inventory.tables.recognising.sheets import is_done_flag
from inventory.tables.recognising.vocabulary import NO, YES, word_set
from inventory.tables.rows.values import Values


class State(Enum):
    UNSTATED = "unstated"
    OPEN = "open"
    HELD = "held"
    FINISHED = "finished"
    DROPPED = "dropped"  # cancelled: never to be done


_PHRASES = {
    State.FINISHED: word_set(
        "done, finished, complete, completed, closed, to close, fertig, erledigt, abgeschlossen, beendet, "
        "rückgemeldet, terminé, terminée, fait, clôturé, terminado, terminada, hecho, finalizado, finalizada, cerrado, "
        "terminat, terminată, finalizat, finalizată, efectuat, închis, completato, "
        "completata, finito, chiuso, concluído, gereed, zakończone, zakończona, dokončeno, hotovo"
    ),
    State.DROPPED: word_set(
        "cancel, cancelled, canceled, deleted, storniert, abgebrochen, gelöscht, annulé, annulée, cancelado, "
        "cancelada, anulado, anulat, anulată"
    ),
    State.HELD: word_set("hold, on hold, blocked, gesperrt, bloqué, bloqueado, blocat"),
    State.OPEN: word_set(
        "open, ready, waiting, pending, planned, scheduled, released, created, new, draft, to do, queued, started, "
        "not started, running, active, progress, in progress, in process, paused, partial, partially confirmed, "
        "waiting for another WO, waiting for components, waiting another operation, offen, bereit, wartend, geplant, "
        "freigegeben, in arbeit, in bearbeitung, teilrückgemeldet, ouvert, prêt, en attente, en cours, à faire, "
        "planifié, lancé, abierto, listo, pendiente, en espera, en curso, en progreso, en proceso, planificado, "
        "liberado, deschis, pregătit, în așteptare, în lucru, în curs, planificat, lansat, "
        "work in progress, firm planned, aperto, aperta, in corso, aberto, otwarte, w toku"
    ),
}
# SAP lists several codes in one cell; the first state here that any of them names is the one that counts.
_SAP_CODES = {
    State.DROPPED: word_set("DLT, DLFL, LÖVM, LÖKZ"),
    State.FINISHED: word_set("CNF, TECO, CLSD, DLV, RÜCK, TABG, ABGS, GLFT"),
    State.HELD: word_set("LKD, SPER"),
    State.OPEN: word_set("REL, PREL, CRTD, PCNF, FREI, TFRE, EROF, TRÜC"),
}


def _state(text: str) -> State | None:
    if not text:
        return State.UNSTATED
    named = (state for state, phrases in _PHRASES.items() if squash(text) in phrases)
    coded = (state for state, codes in _SAP_CODES.items() if codes.intersection(words(text)))
    return next(named, None) or next(coded, None)


def is_status(cell: Cell) -> bool:
    return isinstance(cell, str) and _state(cell[:200]) not in (None, State.UNSTATED)


def is_finished_status(cell: Cell) -> bool:
    return isinstance(cell, str) and _state(cell[:200]) is State.FINISHED


def is_closed_status(cell: Cell) -> bool:
    return isinstance(cell, str) and _state(cell[:200]) in (State.FINISHED, State.DROPPED, State.HELD)


def _is_listed(text: str, finished: str | None) -> bool:
    """A status may be a mere sign, such as a tick, and may have commas of its own."""

    def spelled(statuses: str) -> str:
        return "".join(f",{squash(part) or part.strip()}" for part in statuses.split(",")) + ","

    return bool(text and finished and finished.casefold() != "none" and spelled(text) in spelled(finished))


def read_states(values: Values, column: str, finished: str | None, report: Report) -> list[State]:
    """`finished` lists the statuses that mean finished, beyond those that Ordo knows. Without it, it asks."""
    texts = values.columns[column]
    states = {text: State.FINISHED if _is_listed(text, finished) else _state(text) for text in dict.fromkeys(texts)}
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
