"""Rule expressions such as `switch(e,h,0.2),j`: reading them, naming them, and turning them into a program."""

import difflib
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from scheduling.engine.model.problem import Table
from scheduling.engine.rules.indicators import INDICATORS, Indicator
from scheduling.engine.rules.priorities import ADD, COMPARE, FALL_BACK, MEASURE, MEASURE_URGENT, MULTIPLY, TERM, Term

MAX_LENGTH = 500
MAX_DEPTH = 8
MAX_NUMBER = 10**9
MAX_PASSES = 20

_BY_NAME = {name: rule for rule in INDICATORS for name in (rule.letter, rule.name) if name}
_COMBINATIONS = {
    "sum": "sum(rule, rule) or sum(rule, rule, weight)",
    "product": "product(rule, rule)",
    "switch": "switch(single rule, rule, threshold)",
    "learn": "learn(rule, passes), round the whole expression",
}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_TOKEN = re.compile(rf"[a-z][a-z_-]*|{_NUMBER.pattern}|\S")


class RuleError(ValueError):
    """An expression that is no rule. The message is written for a planner."""


@dataclass(frozen=True)
class _Node:
    name: str
    rules: tuple["_Node", ...] = ()
    numbers: tuple[float, ...] = ()

    def __str__(self) -> str:
        arguments = [*map(str, self.rules), *(f"{Decimal(repr(n)).normalize():f}" for n in self.numbers)]
        return f"{self.name}({','.join(arguments)})" if arguments else self.name


@dataclass(frozen=True, eq=False)
class Rule:
    text: str  # the expression in its standard spelling
    title: str  # the same in a planner's words
    program: Table
    passes: int  # how often the schedule is built, each time expecting the waits seen before


def parse_rule(text: str) -> Rule:
    """Reads an expression, or raises `RuleError`."""
    if len(text) > MAX_LENGTH:
        raise RuleError(f"A rule may be at most {MAX_LENGTH} characters long.")
    tokens = _TOKEN.findall(text.lower())[::-1]
    written = _Node("", *_arguments(tokens, 0))
    if tokens:
        raise RuleError(f"The rule has “{tokens[-1]}” where a comma or its end should be.")
    if written.numbers:
        raise RuleError("A number can only stand inside brackets, as in switch(e,h,0.2).")
    chain, passes = written.rules, 1
    if len(chain) == 1 and chain[0].name == "learn":
        chain, passes = chain[0].rules, _passes(chain[0])
    terms = [term for node in chain for term in (*_terms(node, shifted=False), Term(COMPARE))]
    title = ", then ".join(map(_title, chain)) + (", learning the waits" if passes > 1 else "")
    return Rule(",".join(map(str, written.rules)), title[0].upper() + title[1:], np.array(terms, TERM), passes)


def _arguments(tokens: list[str], depth: int) -> tuple[tuple[_Node, ...], tuple[float, ...]]:
    """Takes rules, then numbers, with commas between, from the end of `tokens`."""
    if depth > MAX_DEPTH:
        raise RuleError(f"Rules may be nested at most {MAX_DEPTH} deep.")
    rules: list[_Node] = []
    numbers: list[float] = []
    while True:
        if not tokens:
            raise RuleError("The rule ends where a name such as edd should follow.")
        token = tokens.pop()
        if _NUMBER.fullmatch(token):
            if abs(float(token)) > MAX_NUMBER:
                raise RuleError(f"The number {token} is too large: the limit is {MAX_NUMBER:,}.")
            numbers.append(round(float(token), 9) + 0.0)
        elif numbers:
            raise RuleError(f"“{token}” stands after a number. Write the rules first, then the numbers.")
        else:
            rules.append(_node(token, tokens, depth))
        if tokens[-1:] != [","]:
            return tuple(rules), tuple(numbers)
        tokens.pop()


def _node(token: str, tokens: list[str], depth: int) -> _Node:
    name = token.replace("_", "-")
    if name in _BY_NAME:
        name = _BY_NAME[name].letter or name
    elif name not in _COMBINATIONS:
        near = difflib.get_close_matches(name, [*_BY_NAME, *_COMBINATIONS], 1)
        hint = f"Did you mean {near[0]}?" if near else "The rules are a to p, and names such as edd, slack and atc."
        raise RuleError(f"There is no rule “{token}”. {hint}")
    if tokens[-1:] != ["("]:
        return _Node(name)
    tokens.pop()
    node = _Node(name, *_arguments(tokens, depth + 1))
    if not tokens or tokens.pop() != ")":
        raise RuleError(f"The bracket after {token} is not closed.")
    return node


def _passes(node: _Node) -> int:
    if not node.rules or len(node.numbers) != 1 or node.numbers[0] not in range(1, MAX_PASSES + 1):
        raise RuleError(f"Write learn(rule, passes), with a whole number of passes from 1 to {MAX_PASSES}.")
    return int(node.numbers[0])


def _terms(node: _Node, shifted: bool) -> list[Term]:
    """The node in postfix order. Below a product a "least" rule is `shifted`: it needs its K."""
    if node.name in _BY_NAME:
        return [Term(MEASURE, shifted=shifted, **_fields(node))]
    shape = (node.name, len(node.rules), len(node.numbers))
    if shape in (("sum", 2, 0), ("sum", 2, 1)):
        weight = node.numbers[0] if node.numbers else 1
        return [*_terms(node.rules[0], shifted), *_terms(node.rules[1], shifted), Term(ADD, factor=weight)]
    if shape == ("product", 2, 0):
        return [*_terms(node.rules[0], True), *_terms(node.rules[1], True), Term(MULTIPLY)]
    if shape == ("switch", 2, 1) and node.rules[0].name in _BY_NAME:
        urgent = Term(MEASURE_URGENT, shifted=shifted, factor=node.numbers[0], **_fields(node.rules[0]))
        return [urgent, *_terms(node.rules[1], shifted), Term(FALL_BACK)]
    raise RuleError(f"“{node}” should be written {_COMBINATIONS[node.name]}.")


def _fields(node: _Node) -> dict[str, Any]:
    rule: Indicator = _BY_NAME[node.name]
    if node.rules or len(node.numbers) > len(rule.parameters):
        takes = f"takes the numbers {', '.join(rule.parameters)}" if rule.parameters else "takes nothing in brackets"
        raise RuleError(f"The rule {node.name} {takes}.")
    parameters = rule.parameters | dict(zip(rule.parameters, node.numbers, strict=False))
    if any(number < 0 for number in parameters.values()) or parameters.get("reach") == 0:
        raise RuleError(f"The numbers of “{node}” cannot be negative, and a reach must be above 0.")
    return {"rule": rule.code, "greatest": rule.greatest, **parameters}


def _title(node: _Node) -> str:
    if node.name in _BY_NAME:
        return _BY_NAME[node.name].title.lower()
    joint = {"sum": " weighed with ", "product": " times ", "switch": " if urgent, else "}[node.name]
    return joint.join(map(_title, node.rules))
