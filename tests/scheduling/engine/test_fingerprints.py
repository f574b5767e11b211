"""The standard variants of seeded shops of each kind are what release 0.2.0 made of them.

python -m tests.scheduling.engine.test_fingerprints    records them anew, for a change that is meant to move a schedule
"""

import hashlib
import json
from pathlib import Path

import pytest

from benchmarks.shops import LEVELS, synthetic_shop
from scheduling.engine.variants import compute_variants, standard_recipes
from scheduling.translate import translate
from tests.scheduling.shops import FEATURES, random_shop

RECORDED = Path(__file__).with_name("fingerprints.json")
MIXES = {"no features": (), **{feature: (feature,) for feature in FEATURES}, "all features": FEATURES}
KINDS = [*MIXES, *LEVELS]


def shops_of(kind):
    if kind in LEVELS:
        return [synthetic_shop(lots=60, machines=12, level=kind, seed=seed) for seed in (1, 2)]
    return [random_shop(seed, MIXES[kind], lots=20) for seed in range(4)]


def fingerprints(kind):
    """For each recipe, one digest of its names and schedules in all shops of the kind."""
    digests = {}
    for shop in shops_of(kind):
        problem = translate(shop).problem
        recipes = standard_recipes(problem)
        for recipe, variant in zip(recipes, compute_variants(problem, recipes), strict=True):
            schedule = variant.schedule
            content = [variant.name, schedule.machine.tolist(), schedule.start.tolist(), schedule.end.tolist()]
            digests.setdefault(f"{recipe.rule} / {recipe.scheme}", hashlib.sha256()).update(repr(content).encode())
    return {name: digest.hexdigest()[:8] for name, digest in digests.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_the_standard_variants_are_as_recorded(kind):
    assert fingerprints(kind) == json.loads(RECORDED.read_text())[kind]


if __name__ == "__main__":
    lines = [f"{json.dumps(kind)}: {json.dumps(fingerprints(kind))}" for kind in KINDS]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
