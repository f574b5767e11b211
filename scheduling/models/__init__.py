from scheduling.models.decisions import Decision, ShopObjective
from scheduling.models.plans import Plan, PlannedOperation
from scheduling.models.runs import UNDER_WAY, Batch, Incumbent, Milestone, Run, Status, StoredProblem, Variant
from scheduling.models.scenarios import Scenario

__all__ = [
    "UNDER_WAY",
    "Batch",
    "Decision",
    "Incumbent",
    "Milestone",
    "Plan",
    "PlannedOperation",
    "Run",
    "Scenario",
    "ShopObjective",
    "Status",
    "StoredProblem",
    "Variant",
]
