import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scheduling.engine.figures import ObjectiveError, parse_objective
from scheduling.engine.rules.expressions import RuleError, parse_rule
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.shops import random_shop


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (" Switch( slack , FOFO, .20 ), spt", "switch(e,h,0.2),j"),
        ("sum(total_slack,product(f,m),100)", "sum(c,product(f,m),100)"),
        ("learn(atc(1.50,2),b,3)", "learn(atc(1.5,2),b,3)"),
    ],
)
def test_a_rule_has_one_standard_spelling(written, text):
    assert parse_rule(written).text == parse_rule(text).text == text


def test_a_rule_is_named_in_a_planners_words():
    assert (
        parse_rule("switch(e,h,0.2),b").title == "Least slack if urgent, else soonest finished, then earliest due date"
    )


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("", "ends where a name"),
        ("slak", "Did you mean slack"),
        ("sum(e,j", "not closed"),
        ("e j", "where a comma"),
        ("e,2", "inside brackets"),
        ("switch(e,h)", "should be written"),
        ("switch(sum(e,j),h,1)", "single rule"),
        ("sum(e,2,j)", "after a number"),
        ("b(2)", "takes nothing"),
        ("atc(1,0)", "above 0"),
        ("learn(atc,0.5)", "whole number"),
        ("b,learn(atc,2)", "round the whole"),
        ("sum(e,j,99999999999)", "too large"),
        ("sum(e," * 9 + "e" + ")" * 9, "nested at most"),
        ("e," * 300, "at most 500"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(written, message):
    with pytest.raises(RuleError, match=message):
        parse_rule(written)


PROBLEM = translate(random_shop(1)).problem
WORDS = [
    "e",
    "a",
    "f",
    "atcs",
    "cr",
    "sum(",
    "product(",
    "switch(e,",
    "learn(",
    "(",
    ")",
    ")",
    ",",
    ",",
    "0",
    "-2",
    "1e9",
]


@settings(max_examples=1500, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=2), max_size=14).map("".join))
def test_any_text_is_a_rule_that_plans_or_a_clear_error(text):
    with contextlib.suppress(RuleError):
        assert parse_rule(parse_rule(text).text).text == parse_rule(text).text
        compute_variant(PROBLEM, Recipe(text))


def test_an_objective_names_figures_by_either_name():
    assert parse_objective("late_lots, Makespan,setup_min,late") == ("late_lots", "makespan_min", "setup_min")
    with pytest.raises(ObjectiveError, match="Did you mean tardiness"):
        parse_objective("tardyness")
