import io
import time
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from inventory.tables.model.records import Machine, Part
from tests.journeys import steps
from tests.scheduling.site.shops import MONDAY, one_lathe

HOUR, DAY = 3600, 86400


def open_chart(page, site, shop, folder):
    page.goto(f"/variants/{steps.computed(site, shop, folder)['best']}/")
    steps.drawn(page)
    return page


@pytest.fixture
def chart(page, site, tmp_path):
    """B from 06:00 and A from 07:00 on the lathe, beside an idle mill."""
    shop = one_lathe(machines=(Machine("L1", "lathe"), Machine("M1", "mill")), parts=(Part("shaft", family="steel"),))
    return open_chart(page, site, shop, tmp_path / "shop")


def said(page):
    steps.drawn(page)
    return page.locator("#variant-head").get_by_role("status")


def press(page, name):
    """Presses a button of the chart, and returns the time range that it then shows."""
    page.get_by_role("button", name=name, exact=True).click()
    return steps.drawn(page)[0]


def printed(page, control):
    with page.expect_download() as download:
        control.click()
    return " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages)


def test_zoom_pan_search_filter_colour_and_send_the_view(chart):
    page, rows, monday = chart, chart.locator(".gantt-rows li"), MONDAY.timestamp()
    for name, seconds in (("Quarter", 92 * DAY), ("Week", 7 * DAY), ("Hour", HOUR)):
        assert press(page, name) == [monday, monday + seconds]
    assert press(page, "Later") == [monday + HOUR / 2, monday + 1.5 * HOUR]
    page.keyboard.press("-")
    assert steps.drawn(page) == [[monday, monday + 2 * HOUR]]
    for key, wheel, moved in (
        ("Control", -60, lambda a, b: b - a < 2 * HOUR),
        ("Shift", 2000, lambda a, b: a > monday + HOUR),
    ):
        address = page.url
        steps.point_at(page, page.locator(".gantt-window"))
        page.keyboard.down(key)
        page.mouse.wheel(0, wheel)
        page.keyboard.up(key)
        page.wait_for_url(lambda url, address=address: url != address)
        assert moved(*steps.drawn(page)[0])
    start, end = press(page, "Today")
    assert start < time.time() < end
    assert press(page, "Go to the work")[0] == monday

    page.get_by_label("Rows", exact=True).select_option("order")
    expect(rows).to_have_text(["O-2B", "O-1A"])
    for kind, legend in (("order", ["O-1", "O-2"]), ("family", ["steel"])):
        page.get_by_label("Colour", exact=True).select_option(kind)
        expect(page.get_by_label("Colours").get_by_role("listitem")).to_have_text(legend)
    page.get_by_label("Find a lot").fill("o-2")
    expect(rows).to_have_text(["O-2B"])
    page.get_by_label("Late only").check()
    expect(page.get_by_text("Nothing matches")).to_be_visible()
    page.get_by_label("Find a lot").fill("")
    expect(rows).to_have_text(["O-1A"])

    shown = press(page, "Zoom in")
    page.goto(page.url)
    assert steps.drawn(page) == [shown] and steps.lots_drawn(page) == [["A"]]
    expect(page.get_by_label("Colour", exact=True)).to_have_value("family")

    page.goto(f"{urlsplit(page.url).path}?from={time.time() - HOUR:.0f}&to={time.time() + 60 * DAY:.0f}")
    steps.drawn(page)
    now, axis = (page.locator(selector).bounding_box() for selector in (".gantt-axis .mark", ".gantt-axis"))
    assert now["x"] == pytest.approx(axis["x"], abs=1)  # whole, though its line is at the very edge


def test_drag_refusal_undo_redo_improve_and_print(chart):
    page, origin = chart, chart.url
    steps.drag(page, steps.bar(page, "A"), rows=1)
    expect(page.locator("[data-refusal]")).to_contain_text("M1 cannot do lot A, step 10")
    steps.drag(page, steps.bar(page, "A"), seconds=-HOUR)
    expect(said(page)).to_contain_text("Moved lot A, step 10 to L1, Mon 7 Jan, 06:00; 1 other step")
    expect(page.locator(".figures div", has_text="Worst lateness")).to_contain_text("2 h +1 h")

    page.keyboard.press("Control+z")
    page.wait_for_url(f"{origin}*")
    steps.drawn(page)
    page.get_by_role("button", name="Redo").click()
    expect(said(page)).to_contain_text("Moved lot A")

    for name, words in (
        ("Dispatch lists", "L1 · dispatch list"),
        ("Gantt chart", "M1"),
        ("Delivery dates", "2 h late"),
    ):
        page.get_by_text("Export", exact=True).click()
        assert words in printed(page, page.get_by_role("link", name=f"{name} (PDF)"))
    page.get_by_text("Export", exact=True).click()
    page.get_by_role("link", name="Print some days").click()
    page.get_by_label("Machine").select_option("L1")
    assert "M1" not in printed(page, page.get_by_role("button", name="Gantt chart"))

    page.get_by_role("link", name="Gantt", exact=True).click()
    page.get_by_role("button", name="Improve the rest").click()
    page.get_by_text("Improved round the pins").wait_for()
    page.evaluate("document.querySelector('[formaction$=\"/stop/\"]')?.click()")  # unless it has ended by itself
    steps.wait_for_status(page, "Done")
    expect(page.get_by_label("Recommendation")).to_contain_text("1 lot late, by 2 h")


def test_expedite_unpin_pin_and_move_from_the_keyboard(chart):
    page = chart
    page.get_by_label("Lot to change").fill("A")
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="Step")).to_be_focused()
    for button, text in (("Expedite the lot", "1 h sooner"), ("Unpin", "Unpinned lot A"), ("Pin", "Pinned lot A")):
        steps.drawn(page)
        page.get_by_role("button", name=button, exact=True).press("Enter")
        expect(said(page)).to_contain_text(text)
    steps.drawn(page)
    page.get_by_label("Start").fill("2030-01-09T12:00")
    page.keyboard.press("Enter")
    expect(said(page)).to_contain_text("Moved lot A, step 10 to L1, Wed 9 Jan, 12:00")
    steps.drawn(page)
    assert steps.lots_drawn(page) == [["A"]]  # the chart has followed it


def test_a_finger_pans_until_it_has_tapped_a_bar_and_then_drags_it_to_another_machine(page, site, tmp_path):
    page.set_viewport_size({"width": 820, "height": 1100})
    lathes = (Machine("L1", "lathe"), Machine("L2", "lathe"))
    open_chart(page, site, one_lathe(machines=lathes, lots=one_lathe().lots[:1]), tmp_path / "shop")
    origin, bar = urlsplit(page.url).path, steps.bar(page, "A")
    steps.swipe(page, bar["x"], bar["y"], across=HOUR * bar["second"])
    page.wait_for_url("**from=*")
    assert steps.drawn(page)[0][0] == pytest.approx(MONDAY.timestamp() - HOUR, abs=60)
    assert urlsplit(page.url).path == origin

    bar = steps.bar(page, "A")
    steps.swipe(page, bar["x"], bar["y"])
    page.wait_for_url(lambda url: parse_qs(urlsplit(url).query).get("lot") == ["A"])
    steps.drawn(page)
    steps.swipe(page, bar["x"], bar["y"], down=bar["row"])
    expect(said(page)).to_contain_text("Moved lot A, step 10 to L2, Mon 7 Jan, 06:00")


def test_from_home_to_why_an_order_is_late_and_what_would_help(page, site, tmp_path):
    a, b = one_lathe().lots
    run = steps.computed(site, one_lathe(lots=(replace(a, quantity=a.quantity + 1), b)), tmp_path / "shop")
    site.api(f"variants/{run['best']}/publish/", {})
    page.goto("/")
    expect(page.get_by_role("heading", level=1)).to_have_text("1 lot late, by 2 h")
    expect(page.get_by_text("The bottleneck is lathe")).to_be_visible()
    page.get_by_role("row", name="O-1").get_by_role("link", name="Why?").click()
    expect(page.get_by_text("even in an empty shop: it would still be 1 h late")).to_be_visible()
    expect(page.get_by_role("row", name="L1 1:00 B (1 h)")).to_be_visible()

    page.get_by_role("link", name="What would help?").click()
    remedy = page.get_by_role("row", name="One more machine: lathe")
    expect(remedy).to_contain_text("50.0 %")
    remedy.get_by_role("button", name="Open as a scenario").click()
    expect(page.get_by_role("cell", name="One more machine like L1")).to_be_visible()

    page.goto(f"/variants/{run['variants'][1]['id']}/")
    page.get_by_role("link", name="Compare with the current plan").click()
    expect(page.get_by_role("row", name="Promised dates")).to_contain_text("1 newly missed")
    expect(page.get_by_role("row", name="O-2")).to_contain_text("3 h late")
