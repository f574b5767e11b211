import csv
import io
from dataclasses import replace

from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from inventory.tables.model.records import Machine, Tool
from scheduling.services.publishing import publish
from tests.scheduling.floor.teams import with_setter
from tests.scheduling.site.shops import MARKUP, computed, one_lathe, short_days


def text_of(answer):
    assert (answer.status_code, answer["Content-Type"]) == (200, "application/pdf")
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(answer.content)).pages).split())


def test_every_document_carries_the_plans_number_and_prints_any_european_name(planner, api_as):
    a, b = one_lathe().lots
    lots = (replace(a, name="Вал-Șțő", order="Заказ Ä"), replace(b, order=MARKUP))
    plan = publish(planner, computed(one_lathe(lots=lots, machines=(Machine("Токарный", "lathe"),))).best)
    for document, names in (("dispatch", "Вал-Șțő Токарный"), ("gantt", "Вал-Șțő Токарный"), ("deliveries", "Заказ Ä")):
        text = text_of(api_as("viewer").get(f"/api/v1/plans/current/export.pdf?document={document}"))
        assert all(name in text for name in (f"Plan {plan.pk}, published", *names.split()))
    assert MARKUP in text and "1 h late" in text


def test_work_is_listed_on_each_day_that_it_takes(api_as):
    address, api = f"/api/v1/variants/{computed(short_days(), rules=['edd']).best_id}/export.pdf", api_as("viewer")
    monday, tuesday = text_of(api.get(address)).split("Tue 8 Jan 2030")
    assert "06:00 07:00 B shaft 10 1" in monday and "07:00 8 Jan, 08:00 A shaft 10 3" in monday
    assert "7 Jan, 07:00 08:00 A" in tuesday
    assert "Tue 8" not in text_of(api.get(f"{address}?days=1"))
    assert text_of(api.get(f"{address}?first=2030-01-08")).count("A shaft") == 1
    assert api.get(address).content == api.get(address).content
    for query in ("days=0", "machine=x", "document=x", "first=9999-12-31"):
        assert api.get(f"{address}?{query}").status_code == 400


def test_delivery_dates_name_the_parts_and_count_their_way_through_the_orders(api_as):
    a, b = one_lathe().lots
    best = computed(one_lathe(lots=(replace(a, order="O-10"), b))).best_id
    text = text_of(api_as("viewer").get(f"/api/v1/variants/{best}/export.pdf?document=deliveries"))
    assert text.index("O-2 1 × shaft") < text.index("O-10 3 × shaft")


def test_an_empty_schedule_still_prints(api_as):
    address = f"/api/v1/variants/{computed(one_lathe(lots=())).best_id}/export.pdf"
    for document in ("dispatch", "gantt", "deliveries"):
        assert "No " in text_of(api_as("viewer").get(f"{address}?document={document}"))


def test_each_person_gets_a_list_and_the_dispatch_lists_name_people_and_tools(api_as):
    shop = with_setter(tools=(Tool("Vice"),))
    shop = replace(shop, routings=(shop.routings[0], replace(shop.routings[1], tools=("Vice",))))
    address, api = f"/api/v1/variants/{computed(shop, rules=['edd']).best_id}/export.pdf", api_as("viewer")
    assert "A gear 20 10 S1 Finished Sam (setup), Bob · Vice" in text_of(api.get(address))
    assert text_of(api.get(f"{address}?document=people")).count("work list") == 3
    sam = text_of(api.get(f"{address}?document=people&person=Sam"))
    assert "07:00 08:00 M1 Set up A gear 20 10 Vice" in sam and "Bob" not in sam
    assert "No work is planned for Sam" in text_of(api.get(f"{address}?document=people&person=Sam&machine=S1"))
    assert "Did you mean" in api.get(f"{address}?document=people&person=Sams").text


def test_the_workbook_has_people_only_for_a_shop_with_people(api_as):
    def sheets(shop):
        answer = api_as("viewer").get(f"/api/v1/variants/{computed(shop, rules=['edd']).best_id}/export.xlsx")
        return CalamineWorkbook.from_filelike(io.BytesIO(answer.content))

    plain, book = sheets(one_lathe()), sheets(with_setter("=Ann:saw Bob:mill Sam:setting"))
    assert "By person" not in plain.sheet_names and "people" not in plain.get_sheet_by_name("By lot").to_python()[0]
    assert [row[-1] for row in book.get_sheet_by_name("By lot").to_python()[:3]] == [
        "people",
        "=Ann",
        "Sam (setup), Bob",
    ]
    by_person = book.get_sheet_by_name("By person").to_python()[1:]
    assert [(row[0], row[4], row[5]) for row in by_person[-2:]] == [("Sam", "setup", "A"), ("Sam", "setup", "B")]


def test_the_stints_of_a_variant_and_of_a_plan_are_a_file(planner, api_as, client_as):
    api = api_as("viewer")
    assert api.get("/api/v1/plans/current/stints.csv").status_code == 404
    plan = publish(planner, computed(with_setter(), rules=["edd"]).best)
    routes = [f"/api/v1/{it}/stints.csv" for it in (f"variants/{plan.variant_id}", f"plans/{plan.pk}", "plans/current")]
    (content,) = {api.get(route).content for route in routes}
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    assert [(it["step"], it["phase"], it["person"], it["start"][11:16]) for it in rows if it["lot"] == "A"] == [
        ("10", "run", "Ann", "06:00"),
        ("20", "setup", "Sam", "07:00"),
        ("20", "run", "Bob", "08:00"),
    ]
    assert b"lot;step" in api.get(f"{routes[0]}?dialect=european").content
    assert routes[1] in client_as("viewer").get(f"/plans/{plan.pk}/").text
