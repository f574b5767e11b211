"""Where the names of earlier releases are now. `planner.forwarding` keeps them importable.

| Entry | Means |
| --- | --- |
| `"old.module": "new.module"` | The module moved, with every name that has no entry of its own |
| `"old.module:name": "new.module"` | One name moved, whether or not its old module is still there |
| `"old.module:name": "new.module:other"` | It was renamed |
"""

MOVED: dict[str, str] = {
    # inventory
    #
    # scheduling
    "scheduling.changes": "scheduling.what_if.changes",
    "scheduling.comparing": "scheduling.analysis.comparing",
    "scheduling.delivery": "scheduling.what_if.quotes",
    "scheduling.editing": "scheduling.what_if.hand_edits",
    "scheduling.explaining": "scheduling.analysis.explaining",
    "scheduling.forms.editing": "scheduling.forms.by_hand",
    "scheduling.lot_time": "scheduling.analysis.lot_time",
    "scheduling.orders": "scheduling.analysis.orders",
    "scheduling.preloading": "scheduling.jobs.preloading",
    "scheduling.refitting": "scheduling.engine.refitting",
    "scheduling.remedies": "scheduling.what_if.remedies",
    "scheduling.services.editing": "scheduling.services.by_hand",
    "scheduling.views.editing": "scheduling.views.by_hand",
    "scheduling.warming": "scheduling.jobs.warming",
    "scheduling.work.batches": "scheduling.jobs.batches",
    "scheduling.work.broker": "scheduling.jobs.broker",
    "scheduling.work.building": "scheduling.jobs.building",
    "scheduling.work.expiry": "scheduling.jobs.expiry",
    "scheduling.work.improving": "scheduling.jobs.improving",
    "scheduling.work.results": "scheduling.jobs.results",
    #
    # scheduling.floor
    "scheduling.floor.actual": "scheduling.floor.history.actual",
    "scheduling.floor.admission": "scheduling.floor.state.admission",
    "scheduling.floor.board": "scheduling.floor.queues.board",
    "scheduling.floor.continuing": "scheduling.floor.replanning.continuing",
    "scheduling.floor.entered": "scheduling.floor.queues.entered",
    "scheduling.floor.events": "scheduling.floor.state.events",
    "scheduling.floor.evidence": "scheduling.floor.history.evidence",
    "scheduling.floor.ground": "scheduling.floor.state.baseline",
    "scheduling.floor.norms": "scheduling.floor.history.norms",
    "scheduling.floor.outlook": "scheduling.floor.replanning.outlook",
    "scheduling.floor.progress": "scheduling.floor.state.progress",
    "scheduling.floor.ranking": "scheduling.floor.queues.ranking",
    "scheduling.floor.risk": "scheduling.floor.history.risk",
    "scheduling.floor.services.editing": "scheduling.floor.services.queues",
    "scheduling.floor.table": "scheduling.floor.state.event_table",
    "scheduling.floor.worktime": "scheduling.floor.state.worktime",
    "scheduling.floor.ground:Ground": "scheduling.floor.state.baseline:Baseline",
    "scheduling.floor.services.editing:accept_norm": "scheduling.floor.services.norms",
    "scheduling.floor.state:Ledger": "scheduling.floor.state.ledger",
    "scheduling.floor.state:State": "scheduling.floor.state.ledger",
    "scheduling.floor.state:breakdowns": "scheduling.floor.state.ledger",
    #
    # scheduling.engine and scheduling.translate
    #
    # planner
}
