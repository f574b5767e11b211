import csv
import re
from dataclasses import replace
from datetime import date

from playwright.sync_api import expect

from inventory.tables import sample_shop
from inventory.tables.model.records import Machine
from tests.journeys import steps
from tests.live_site import PASSWORD, Site, watched_page
from tests.scheduling.site.shops import MARKUP, one_lathe


def test_a_newcomer_gets_from_the_printed_link_to_a_gantt_chart(browser, tmp_path):
    with Site(tmp_path).serving() as site, watched_page(browser, site) as page:
        page.goto(site.log.read_text().split("administrator:")[1].split()[0])
        page.get_by_label("User name").fill("ana")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.get_by_label("Password confirmation").fill(PASSWORD)
        page.get_by_role("button", name="Create the administrator").click()
        page.get_by_role("button", name="Try the sample shop").click()
        page.get_by_role("link", name="See the Gantt chart").click()
        steps.drawn(page)
        assert page.locator(".gantt-plot .point").count() > 100


def test_upload_compare_publish_and_export(page, site, tmp_path):
    steps.upload(page, sample_shop(date(2030, 1, 7), "Europe/Rome"), tmp_path / "shop")
    steps.start_run(page, rules="switch(slack,spt,0.3)")
    steps.wait_for_status(page, "Done")
    expect(page.get_by_label("Recommendation")).to_contain_text("the fewest weighted days late")

    for rank in (1, 2, 3):
        page.get_by_label(f"Compare the variant ranked {rank}", exact=True).check()
    page.get_by_role("button", name="Compare").click()
    whole = steps.drawn(page)
    page.get_by_role("button", name="Day", exact=True).click()
    day = steps.drawn(page)
    assert day != whole and day == [[day[0][0], day[0][0] + 86400]] * 3

    x, y = steps.point_at(page, page.locator(".gantt-window").nth(1))
    page.mouse.down()
    page.mouse.move(x - 150, y, steps=5)
    page.mouse.up()
    page.wait_for_url(lambda url: f"from={day[0][0]}" not in url)
    panned = steps.drawn(page)
    assert panned[0][0] > day[0][0] and panned == [panned[0]] * 3
    page.reload()
    assert steps.drawn(page) == panned
    bar = steps.bar(page)
    page.mouse.click(bar["x"], bar["y"])
    expect(page.locator("[data-part=traced]")).to_contain_text(re.compile("A: .*B: .*C: "))
    page.get_by_role("button", name="Its whole route").click()
    steps.drawn(page)
    assert [lots[-1:] for lots in steps.lots_drawn(page, traced=True)] == [[bar["lot"]]] * 3
    page.get_by_role("link", name="Steps that move").click()
    expect(page.get_by_role("columnheader", name="Starts in C")).to_be_visible()

    page.get_by_role("link", name="Publish B").click()
    steps.publish(page, "Keeps the grinders busy")
    expect(page.get_by_text("Keeps the grinders busy")).to_be_visible()
    for label, name in (("CSV", "plan.csv"), ("CSV for a European Excel", "european.csv"), ("Workbook", "plan.xlsx")):
        page.get_by_text("Export", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("link", name=label, exact=True).click()
        download.value.save_as(tmp_path / name)
    assert (tmp_path / "plan.xlsx").read_bytes().startswith(b"PK")
    assert (tmp_path / "european.csv").read_bytes().startswith("\ufefflot;part;".encode())
    with (tmp_path / "plan.csv").open(encoding="utf-8") as exported:
        assert next(csv.DictReader(exported))["start"].endswith("+01:00")
    verified = site.ordo("verify", str(tmp_path / "shop"), "--schedule", str(tmp_path / "plan.csv"))
    assert verified.returncode == 0, verified.stderr

    page.get_by_role("link", name="Load", exact=True).click()
    for chart in ("#heat image", "#queues .js-line", "#in-progress .js-line"):
        expect(page.locator(chart).first).to_be_attached()


def test_the_chart_shows_names_as_text_and_the_shops_time_and_traces_a_lot(page, tmp_path):
    a, b = one_lathe().lots
    shop = one_lathe(lots=(replace(a, name=MARKUP), b), machines=(Machine("<b>L1</b>", "lathe"),))
    steps.upload(page, shop, tmp_path / "shop")
    steps.start_run(page)
    steps.wait_for_status(page, "Done")
    page.get_by_role("link", name="See the Gantt chart").click()
    steps.drawn(page)
    expect(page.locator(".gantt-rows li")).to_have_text("<b>L1</b>")

    place = steps.point_at(page, page.locator(".bartext", has_text=MARKUP))
    expect(page.get_by_role("tooltip")).to_contain_text(f"Lot {MARKUP}, step 10")
    expect(page.get_by_role("tooltip")).to_contain_text("Mon 7 Jan, 07:00 to Mon 7 Jan, 10:00")
    page.mouse.click(*place)
    expect(page.locator("[data-part=traced]")).to_contain_text("1 h late")

    page.get_by_label("Rows", exact=True).select_option("lot")
    page.get_by_label("Late only").check()
    expect(page.locator(".gantt-rows li")).to_have_count(1)
    page.get_by_role("link", name="Where its time goes").click()
    expect(page.get_by_role("row", name="Waiting behind other lots 1:00")).to_be_visible()
