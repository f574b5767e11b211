"""A planner's own rules, written as `switch(e,h,0.2)` or, for one scheme only, `switch(e,h,0.2) / active`."""

from collections.abc import Iterable

from scheduling.engine.rules.builder import SCHEMES
from scheduling.engine.rules.expressions import RuleError, parse_rule
from scheduling.engine.variants import Recipe

MOST_RULES = 200


def own_recipes(rules: Iterable[str]) -> list[Recipe]:
    """Raises `RuleError`, naming the rule."""
    recipes = []
    for written in rules:
        expression, slash, scheme = (part.strip() for part in written.partition("/"))
        try:
            text = parse_rule(expression).text
            if slash and scheme not in SCHEMES:
                raise RuleError(f"After the slash comes one of the schemes {', '.join(SCHEMES)}.")
        except RuleError as error:
            raise RuleError(f"{written[:60]}: {error}") from None
        recipes += [Recipe(text, each) for each in ([scheme] if slash else SCHEMES)]
    if len(recipes) > MOST_RULES * len(SCHEMES):
        raise RuleError(f"A run takes at most {MOST_RULES} rules of your own.")
    return list(dict.fromkeys(recipes))
