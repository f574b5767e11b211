"""Priorities, such as 1 or High, as what a day's delay costs. The planner confirms or changes the mapping."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from typing import Any

from inventory.tables.cells.numerals import write_number
from inventory.tables.cells.text import squash
from inventory.tables.model import limits
from inventory.tables.model.faults import LONGEST_VALUE, Priority, Report, listing
from inventory.tables.model.records import ONE
from inventory.tables.recognising.profiles import Profile
from inventory.tables.recognising.vocabulary import NO, YES, word_set
from inventory.tables.rows.values import Values

CONFIRM = " Confirm or change this on the import page, or set priorities to such a list or to none."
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
        mapping[_key(label)] = min(Decimal(penalty.strip()), limits.AMOUNT)
    return mapping


def with_penalties(profile: Profile, penalties: Sequence[tuple[str, str]]) -> Profile:
    """The profile with these priorities confirmed. Those of other days' lists stay."""
    if not penalties:
        return profile
    known = [
        entry.rpartition("=")[::2] for entry in re.split("[,;]", profile.settings.get("priorities", "")) if "=" in entry
    ]
    entries = {_key(label): f"{re.sub('[,;=]', ' ', label).strip()}={cost}" for label, cost in (*known, *penalties)}
    return replace(profile, settings={**profile.settings, "priorities": ", ".join(entries.values())})


def _key(label: str) -> str:
    return squash(label) or re.sub(r"[,;=\s]", "", label)


def add_penalties(
    lots: dict[str, list[Any]], labels: list[str], values: Values, settings: Mapping[str, str], report: Report
) -> None:
    """Fills blank penalties from the priorities. What the setting leaves out is proposed, with a warning."""
    labels = [
        label[:LONGEST_VALUE] if given is None and _key(label) else ""
        for label, given in zip(labels, lots["penalty"], strict=True)
    ]
    if any(labels) and settings.get("priorities", "").casefold() != "none":
        penalties = _penalties(Counter(filter(None, labels)), settings.get("priorities", ""), values, report)
        lots["penalty"] = [penalties.get(label, given) for label, given in zip(labels, lots["penalty"], strict=True)]


def _penalties(lots: Counter[str], setting: str, values: Values, report: Report) -> dict[str, Decimal]:
    file, heading = values.body.label, values.body.found.heading("priority")
    chosen, proposed = read_mapping(setting) or {}, _proposed(list(lots))
    penalties = {label: chosen.get(_key(label), proposed.get(label, ONE)) for label in lots}
    ordered = sorted(lots, key=lambda label: -penalties[label])
    report.priorities += [Priority(label, lots[label], write_number(penalties[label])) for label in ordered]
    mapping = listing((f"{label}={write_number(penalties[label])}" for label in ordered), 12)
    message = f'"{heading}" gives what a day late costs, where a lot with none costs 1: {mapping}.'
    if unconfirmed := [label for label in lots if _key(label) not in chosen]:
        unknown = [label for label in unconfirmed if label not in proposed]
        message += f" The rank of {listing(unknown)} is not known." * bool(unknown)
        message += CONFIRM
    report.notice(file, message, warning=bool(unconfirmed))
    return penalties


def _proposed(labels: list[str]) -> dict[str, Decimal]:
    """Rank n costs 10 / n, or 100 / n among ranks up to 100, so that tomorrow's list gets the same penalties."""
    ranks = {label: int(found[1]) for label in labels if (found := _RANK.fullmatch(label))}
    ranks |= {label: _LETTERS.index(key) + 1 for label in labels if len(key := label.lower()) == 1 and key in _LETTERS}
    top = max(_TOP, Decimal(10) ** len(str(max(ranks.values(), default=1) - 1)))
    by_rank = {label: Context(prec=3).divide(top, rank) if rank else ONE for label, rank in ranks.items()}
    by_word = {label: penalty for label in labels for penalty, known in _WORDS.items() if squash(label) in known}
    by_sign = {label: min(_TOP, Decimal(3 * len(label))) for label in labels if set(label) <= set("!*★")}
    return {label: Decimal(write_number(penalty)) for label, penalty in (by_sign | by_word | by_rank).items()}
