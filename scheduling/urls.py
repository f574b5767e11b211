from django.urls import path

from scheduling.views import (
    by_hand,
    compare,
    decisions,
    delivery,
    home,
    insight,
    lots,
    plans,
    runs,
    scenarios,
    variants,
)

app_name = "scheduling"

urlpatterns = [
    path("", home.home, name="home"),
    path("demo/", home.demo, name="demo"),
    path("demo/remove/", home.end_demo, name="remove-sample"),
    path("lot/", lots.lot_now, name="lot-now"),
    path("decisions/", decisions.decision_list, name="decisions"),
    path("decisions/objective/", decisions.objective, name="objective"),
    path("decisions/<int:pk>/lift/", decisions.lift, name="lift"),
    path("decisions/<int:pk>/uphold/", decisions.uphold, name="uphold"),
    path("runs/", runs.run_list, name="runs"),
    path("runs/new/", runs.new_run, name="new-run"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/progress/", runs.run_progress, name="run-progress"),
    *(
        path(f"runs/<int:pk>/{action}/", runs.control, {"action": action}, name=f"run-{action}")
        for action in ("cancel", "stop", "continue", "again")
    ),
    path("variants/<int:pk>/", variants.chart, name="variant"),
    path("variants/<int:pk>/orders/", variants.orders, name="orders"),
    path("variants/<int:pk>/lots/", variants.lots, name="lots"),
    path("variants/<int:pk>/unplanned/", variants.unplanned, name="unplanned"),
    path("variants/<int:pk>/print/", variants.printing, name="print"),
    path("variants/<int:pk>/lot/", lots.lot_page, name="lot"),
    path("variants/<int:pk>/load/", insight.load_page, name="load"),
    path("variants/<int:pk>/remedies/", insight.remedies_page, name="remedies"),
    path("variants/<int:pk>/publish/", plans.publish, name="publish"),
    path("variants/<int:pk>/edit/", by_hand.edit, name="edit"),
    path("variants/<int:pk>/improve/", by_hand.improve, name="improve"),
    path("gantt/", variants.gantt_data, name="gantt-data"),
    path("compare/", compare.compare, name="compare"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/next/", home.next_plan, name="next-plan"),
    path("plans/<int:pk>/", plans.plan_page, name="plan"),
    path("plans/<int:pk>/withdraw/", plans.withdraw, name="withdraw"),
    path("scenarios/", scenarios.scenario_list, name="scenarios"),
    path("scenarios/<int:pk>/", scenarios.scenario_page, name="scenario"),
    path("scenarios/<int:pk>/remove/", scenarios.remove_change, name="remove-change"),
    path("scenarios/<int:pk>/compute/", scenarios.compute, name="compute-scenario"),
    path("scenarios/<int:pk>/delete/", scenarios.delete, name="delete-scenario"),
    path("delivery/", delivery.delivery_date, name="delivery"),
]
