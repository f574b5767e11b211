from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from inventory.tables import sample_shop
from inventory.tables.model.records import Downtime, Lot, Machine, Pin, Step
from scheduling.analysis.lot_time import lot_time, totals
from scheduling.charts.gantt import View, gantt
from scheduling.charts.load import load
from scheduling.charts.timeline import Timeline
from scheduling.engine.variants import Recipe, compute_variant
from scheduling.translate import translate
from tests.scheduling.site.shops import at, one_lathe, short_days

HOUR = 3600


def timeline_of(shop, recipe=("edd", "non-delay")):
    case = translate(shop)
    return Timeline(case, compute_variant(case.problem, Recipe(*recipe)).schedule)


def second(hours):
    return int(at(hours).timestamp())


def chart(shop, **view):
    return gantt([timeline_of(shop)], View(**view), now=0)["charts"][0]


def test_bars_say_which_lot_is_late_in_the_shops_time():
    first, last = chart(one_lathe())["bars"]
    assert (first["lot"], first["late"], last["lot"], last["late"]) == ("B", 0, "A", 1)
    assert "Mon 7 Jan, 07:00 to Mon 7 Jan, 10:00" in last["details"]
    assert "Due Mon 7 Jan, 09:00: 1 h late" in last["details"]


def test_only_the_window_is_sent():
    assert [bar["lot"] for bar in chart(one_lathe(), start=second(2), end=second(3))["bars"]] == ["A"]


def test_closed_hours_and_downtime_are_shaded():
    shown = chart(short_days(downtime=(Downtime("L1", at(5), at(6)),)), start=second(0), end=second(26))
    assert shown["closed"][0] == [0, 0, second(2), second(24)]
    assert shown["down"] == [[0, 0, second(5), second(6)]]


@pytest.mark.parametrize("rows", ["machine", "lot"])
def test_work_pauses_over_closed_hours_whatever_the_rows(rows):
    assert [bar["pauses"] for bar in chart(short_days(), rows=rows)["bars"]] == [[], [[second(2), second(24)]]]


def test_pinned_work_is_marked():
    assert chart(one_lathe(pins=(Pin("A", 10, start=at(5)),)))["pinned"] == [[0, second(5), second(8)]]


def test_by_order_each_lot_keeps_its_row_and_those_of_no_order_come_last():
    a, b = one_lathe().lots
    lots = (a, replace(b, order=""), replace(a, name="C", due=at(9)), replace(a, name="D", order="O-3", due=at(5)))
    shown = chart(one_lathe(lots=lots), rows="order")
    assert list(zip(shown["orders"], shown["rows"], strict=True)) == [
        ("O-1", "A"),
        ("O-1", "C"),
        ("O-3", "D"),
        ("", "B"),
    ]


def long_shop():
    """Seventy machines, which take two pages. One lot goes from the last to the first, an hour on each."""
    machines = tuple(Machine(f"M{number}", f"T{number}") for number in range(70))
    route = tuple(Step("shaft", step, kind, unit_min=Decimal(60)) for step, kind in ((10, "T69"), (20, "T0")))
    return one_lathe(machines=machines, routings=route, lots=(Lot("A", "shaft", Decimal(1), due=at(3)),))


def test_a_lots_whole_route_is_shown_with_its_due_date_even_across_pages():
    assert chart(long_shop(), lot="A")["out_of_sight"] == 1
    answer = gantt([timeline_of(long_shop())], View(lot="A", route=True), now=0)
    (shown,) = answer["charts"]
    assert (shown["rows"], shown["links"], shown["out_of_sight"]) == (["M69", "M0"], [[0, second(1), 1, second(1)]], 0)
    assert answer["from"] < second(0) < shown["marks"][1]["second"] == second(3) < answer["to"]


def test_the_view_moves_to_reveal_a_step():
    view = View(second(20), second(24), lot="A", step=10, reveal=True)
    answer = gantt([timeline_of(long_shop())], view, now=0)
    assert (answer["page"], answer["from"], answer["to"]) == (2, second(-1), second(3))


def test_a_long_schedule_opens_at_today():
    a, _ = one_lathe().lots
    timeline, now = timeline_of(one_lathe(lots=(replace(a, quantity=Decimal(2000)),))), second(1000)
    answer = gantt([timeline], View(), now)
    assert second(900) < answer["from"] < now < answer["to"]


@pytest.mark.parametrize(("view", "rows"), [({}, ["B", "A"]), ({"late": True}, ["A"]), ({"find": "o-2"}, ["B"])])
def test_lots_are_listed_by_due_date_and_can_be_filtered(view, rows):
    assert chart(one_lathe(), rows="lot", **view)["rows"] == rows


@pytest.mark.parametrize("window", [(5, 5), (9, 1), (-(10**30), 10**30), (10**18, 10**18 + 1)])
def test_any_window_gets_a_bounded_answer(window):
    answer = gantt([timeline_of(short_days())], View(*window), now=0)
    assert answer["from"] < answer["to"] and len(answer["ticks"]) < 100


def test_load_is_the_share_of_working_time_by_day():
    a, b = one_lathe().lots
    assert load(timeline_of(short_days(lots=(replace(a, quantity=a.quantity - 1), b))))["shares"] == [[100, 50]]


def test_a_late_lots_time_is_split_into_work_closed_hours_and_waiting_behind_a_named_lot():
    (step,) = lot_time(timeline_of(short_days()), 0)
    assert {part: s / HOUR for part, s in step.seconds.items() if s} == {"work": 3, "behind": 1, "closed": 22}
    assert step.behind == [("B", HOUR)]


@pytest.mark.parametrize("recipe", [("edd", "lookahead"), ("lpt", "active"), ("spt", "non-delay")])
def test_the_parts_of_every_lots_time_add_up_exactly(recipe):
    timeline = timeline_of(sample_shop(date(2030, 3, 27), "Europe/Rome"), recipe)
    for lot, row in enumerate(timeline.case.problem.lots):
        parts = totals(lot_time(timeline, lot))
        assert min(parts.values()) >= 0
        assert sum(parts.values()) == timeline.completion[lot] - max(row.available, 0)
        assert parts["work"] == timeline.details.work[row.first_op : row.stop_op].sum()
