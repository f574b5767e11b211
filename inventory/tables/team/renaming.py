"""Renames and removes skills and machine types, which have no row of their own."""

from dataclasses import replace

from inventory.tables.model import schema
from inventory.tables.model.faults import refusal
from inventory.tables.model.names import fold, renamed
from inventory.tables.model.records import Shop


def with_type_renamed(shop: Shop, old: str, new: str) -> Shop:
    """The skill of the type's name goes along, so that the same people still work it."""
    if new == old:
        return shop
    _refuse_taken(shop, old, new)
    return renamed(renamed(shop, schema.TYPE, {old: new}), schema.SKILL, {old: new})


def with_skill_renamed(shop: Shop, old: str, new: str) -> Shop:
    """A skill may take the name of a type that has none yet, and then staffs it."""
    if any(fold(it.skill) == fold(new) and it.skill != old for it in shop.skills):
        raise refusal("skills", f"There is a skill {new} already.")
    return renamed(shop, schema.SKILL, {old: new})


def without_skill(shop: Shop, skill: str) -> Shop:
    """Types and steps that asked for it then ask for what a blank stands for."""
    return renamed(
        replace(shop, skills=tuple(it for it in shop.skills if it.skill != skill)), schema.SKILL, {skill: ""}
    )


def _refuse_taken(shop: Shop, old: str, new: str) -> None:
    if any(fold(it.type) == fold(new) and it.type != old for it in shop.machines):
        raise refusal("types", f"There is a type {new} already.")
    skills = {it.skill for it in shop.skills}
    if old in skills and fold(new) in map(fold, skills - {old}):
        raise refusal("types", f"There is a skill {new} already.")
