import io
from dataclasses import replace

from pypdf import PdfReader

from inventory.tables.model.records import Machine
from scheduling.services.publishing import publish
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
