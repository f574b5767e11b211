"""What the decisions about people and tools do to a shop."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from inventory.tables.model.records import Absence, Overtime, Person, Shop, Skill
from scheduling.decisions.terms import Kind, Misfit, Terms
from scheduling.what_if.changes import TEAM_FIELDS, team_names
from scheduling.wording import did_you_mean, spelled

OF_THE_TEAM = (Kind.EXTRA_PERSON, Kind.NEW_SKILL, Kind.EXTRA_TOOL, Kind.PERSON_OVERTIME, Kind.ABSENCE)


def with_team_decision(shop: Shop, terms: Terms) -> Shop:
    """Raises `Misfit`, also where the master data has caught up with the decision."""
    if terms.kind is Kind.EXTRA_TOOL:
        return _with_tools(shop, terms.tool, int(terms.quantity or 0))
    if terms.kind is Kind.EXTRA_PERSON:
        if any(person.name == terms.person for person in shop.people):
            raise Misfit(f"The team includes {terms.person} now.")
        require(terms.calendar, "calendar", team_names(shop, "calendar"))
        shop = replace(shop, people=(*shop.people, Person(terms.person, terms.calendar)))
    require(terms.person, "person", team_names(shop, "person"))
    if terms.start and terms.end:
        if terms.kind is Kind.ABSENCE:
            return replace(shop, absences=(*shop.absences, Absence(terms.person, terms.start, terms.end)))
        return replace(shop, overtime=(*shop.overtime, Overtime("", terms.start, terms.end, terms.person)))
    require(terms.skill, "skill", team_names(shop, "skill"))
    if (skill := Skill(terms.person, terms.skill)) in shop.skills:
        raise Misfit(f"{terms.person} has the skill {terms.skill} already.")
    return replace(shop, skills=(*shop.skills, skill))


def respelled(shop: Shop, terms: Terms) -> Terms:
    """With its person, skill, calendar and tool as the shop spells them."""
    given = {field: name for field in TEAM_FIELDS if (name := getattr(terms, field))}
    known: dict[str, Any] = {field: spelled(name, team_names(shop, field)) for field, name in given.items()}
    return replace(terms, **known)


def require(name: str, noun: str, known: Collection[str]) -> None:
    if name not in known:
        raise Misfit(f"There is no {noun} {name}.{did_you_mean(name, known)}")


def _with_tools(shop: Shop, name: str, count: int) -> Shop:
    counts = {tool.name: tool.count for tool in shop.tools}
    require(name, "tool", counts)
    if counts[name] >= count:
        raise Misfit(f"The shop has {counts[name]:,} of the tool {name} already.")
    return replace(shop, tools=tuple(replace(tool, count=count) if tool.name == name else tool for tool in shop.tools))
