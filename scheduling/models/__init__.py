from scheduling.models.decisions import Decision, ShopObjective
from scheduling.models.plans import Plan, PlannedOperation
from scheduling.models.runs import UNDER_WAY, Incumbent, Milestone, Run, RunTask, Status, StoredProblem, Variant
from scheduling.models.scenarios import Scenario

__all__ = [
    "UNDER_WAY",
    "Decision",
    "Incumbent",
    "Milestone",
    "Plan",
    "PlannedOperation",
    "Run",
    "RunTask",
    "Scenario",
    "ShopObjective",
    "Status",
    "StoredProblem",
    "Variant",
]
