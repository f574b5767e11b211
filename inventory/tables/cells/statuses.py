"""The words and codes in which a list says whether work is open, held, finished or cancelled."""

from enum import Enum

from inventory.tables.cells.text import Cell, squash, word_set, words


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
        "completata, finito, finita, chiuso, chiusa, evaso, evasa, klaar, afgerond, klar, avslutad, concluído, "
        "gereed, zakończone, zakończona, dokončeno, hotovo"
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


def state_of(text: str) -> State | None:
    if not text:
        return State.UNSTATED
    named = (state for state, phrases in _PHRASES.items() if squash(text) in phrases)
    coded = (state for state, codes in _SAP_CODES.items() if codes.intersection(words(text)))
    return next(named, None) or next(coded, None)


def is_status(cell: Cell) -> bool:
    return isinstance(cell, str) and state_of(cell[:200]) not in (None, State.UNSTATED)


def is_finished_status(cell: Cell) -> bool:
    return isinstance(cell, str) and state_of(cell[:200]) is State.FINISHED


def is_closed_status(cell: Cell) -> bool:
    return isinstance(cell, str) and state_of(cell[:200]) in (State.FINISHED, State.DROPPED, State.HELD)
