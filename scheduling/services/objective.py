"""What the shop's plans aim for."""

from django.db import transaction

from planner.core import audit
from planner.core.access import Role, require
from planner.core.models import User
from scheduling.engine.figures import CHANGES, DEFAULT_OBJECTIVE, Objective, parse_objective, ranking_key
from scheduling.models import Plan, ShopObjective, Variant

KINDS_OF_VARIANT = ("tardiness", "late_lots", "setup_min", "mean_flow_min")  # a run offers the best by each


def chosen_objective() -> Objective | None:
    figures = ShopObjective.objects.values_list("figures", flat=True).first()
    return parse_objective(figures) if figures else None


def shop_objective() -> Objective:
    """The one that was chosen. Until one is, that for which the current plan is best."""
    if chosen := chosen_objective():
        return chosen
    plan = Plan.objects.filter(current=True).select_related("variant__run").defer("variant__packed").first()
    return aim_of(plan.variant) if plan else DEFAULT_OBJECTIVE


@transaction.atomic
def set_objective(user: User | None, objective: Objective) -> None:
    require(user, Role.PLANNER)
    if objective != chosen_objective():
        ShopObjective.objects.update_or_create(pk=1, defaults={"figures": ",".join(objective)})
        audit.record(user, "chose", f"the objective {', '.join(objective)}")


def aim_of(variant: Variant) -> Objective:
    """Its run's objective or, where the variant is the run's best by another figure, that figure first."""
    run = variant.run
    objective = tuple(key for key in run.figure_keys if key != CHANGES.key) or DEFAULT_OBJECTIVE
    if variant.pk == run.best_id:
        return objective
    rivals = dict(run.variants.values_list("pk", "figures"))
    recommended = rivals.get(run.best_id or 0, variant.figures)
    for key in sorted(KINDS_OF_VARIANT, key=lambda key: key != objective[0]):
        best = min(ranking_key(figures, (key,)) for figures in rivals.values())
        if ranking_key(variant.figures, (key,)) == best and variant.figures[key] < recommended[key]:
            return tuple(dict.fromkeys((key, *objective)))[: max(len(objective), 2)]
    return objective


def objective_for(variant: Variant) -> Objective:
    """For whatever is made from a variant. A choice of the shop's that is newer than the variant's run comes first."""
    run, aim = variant.run, aim_of(variant)
    newer = ShopObjective.objects.filter(chosen_at__gt=run.created_at).first()
    if aim[0] != next((key for key in run.figure_keys if key != CHANGES.key), aim[0]):
        return aim
    return parse_objective(newer.figures) if newer else run.figure_keys
