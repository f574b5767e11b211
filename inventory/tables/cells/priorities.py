"""What a priority such as 1 or High is worth, as the cost of a day's delay."""

import re
from collections.abc import Sequence
from decimal import Context, Decimal

from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import NO, YES, Cell, shown, squash, word_set
from inventory.tables.model import limits
from inventory.tables.model.records import ONE

_TOP = Decimal(10)
_WORDS = {
    _TOP: YES
    | word_set(
        "urgent, very urgent, rush, hot, critical, emergency, expedite, highest, very high, top, asap, aog, dringend, "
        "eilig, eilt, sofort, kritisch, sehr hoch, critique, très haute, urgente, crítica, muy alta, urgentă, pilne, "
        "spoed, срочно"
    ),
    Decimal(3): word_set(
        "high, hi, h, important, hoch, wichtig, haute, haut, élevée, alta, alto, mare, ridicată, wysoki, vysoká, "
        "hoog, hög, yüksek, высокий"
    ),
    ONE: NO
    | word_set(
        "normal, medium, med, m, standard, regular, routine, not urgent, mittel, normale, moyenne, media, medio, "
        "medie, normală, normalny, średni, normaal, средний, обычный"
    ),
    Decimal("0.3"): word_set(
        "low, lo, l, niedrig, gering, basse, bas, faible, baja, bajo, bassa, baixa, mică, scăzută, niski, nízká, "
        "laag, låg, düşük, низкий"
    ),
    Decimal("0.1"): word_set("lowest, very low, stock, filler, sehr niedrig, très basse, muy baja"),
}
_RANK = re.compile(r"(?:p|prio|priority)?\W*(\d{1,6})(?:[.,]0+)?(?:\W.*)?", re.IGNORECASE)
_LETTERS = "abcde"


def read_mapping(text: str) -> dict[str, Decimal] | None:
    """The penalties in "High=3, Low=0.5" by each label's key, or None if it is not written so."""
    mapping = {}
    for entry in filter(str.strip, re.split("[,;]", text)):
        label, _, penalty = entry.rpartition("=")
        if not label.strip() or not re.fullmatch(r"\d{1,13}(\.\d{1,9})?", penalty.strip()):
            return None
        mapping[label_key(label)] = min(Decimal(penalty.strip()), limits.AMOUNT)
    return mapping


def label_key(label: str) -> str:
    return squash(label) or re.sub(r"[,;=\s]", "", label)


def are_ranks(cells: Sequence[Cell]) -> bool:
    """Words such as High and Low, of two ranks or more. Yes, No and single letters could answer anything."""
    if not 1 < len(cells) <= 2 * len(_WORDS):
        return False
    said = [squash(shown(cell)) for cell in cells]
    ranks = [next((it for it, known in _WORDS.items() if word in known - YES - NO and word[1:]), None) for word in said]
    return None not in ranks and len(set(ranks)) > 1


def propose_penalties(labels: list[str], heading: str = "") -> dict[str, Decimal]:
    """Rank n costs 10 / n, or 100 / n among ranks up to 100, so that tomorrow's list gets the same penalties."""
    ranks = {label: int(found[1]) for label in labels if (found := _RANK.fullmatch(label))}
    ranks |= {label: _LETTERS.index(key) + 1 for label in labels if len(key := label.lower()) == 1 and key in _LETTERS}
    top = max(_TOP, Decimal(10) ** len(str(max(ranks.values(), default=1) - 1)))
    by_rank = {label: Context(prec=3).divide(top, rank) if rank else ONE for label, rank in ranks.items()}
    if _rises(heading):  # "Priority (5 = highest)"
        by_rank = {label: Decimal(rank or 1) for label, rank in ranks.items()}
    by_word = {label: penalty for label in labels for penalty, known in _WORDS.items() if squash(label) in known}
    by_sign = {label: min(_TOP, Decimal(3 * len(label))) for label in labels if set(label) <= set("!*★")}
    return {label: Decimal(write_number(penalty)) for label, penalty in (by_sign | by_word | by_rank).items()}


def _rises(heading: str) -> bool:
    """Whether a key in the heading says that a larger number is more important."""
    for number, word in re.findall(r"(\d{1,6}) ?(?:=|:|is )? ?([^\W\d]{3,})", heading[:200]):
        penalty = next((it for it, known in _WORDS.items() if squash(word) in known), ONE)
        if penalty != ONE:
            return (penalty > ONE) == (int(number) > 1)
    return False
