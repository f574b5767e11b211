from typing import Any

from django.db import migrations, models

from inventory.tables import Shop
from inventory.tables.model.packing import pack_table, unpack_table
from inventory.tables.model.routings import fullest_routings, step_count

RECENT_LISTS = 30


def remember_recent_lists(apps: Any, _editor: Any) -> None:
    lists, fullest = apps.get_model("inventory", "Snapshot").objects.filter(parent=None, tables__name="operations"), {}
    for snapshot in lists.order_by("-pk")[:RECENT_LISTS]:
        tables = snapshot.tables.filter(name__in=["lots", "operations"]).values_list("name", "data")
        shop = Shop(as_of=snapshot.as_of, **{name: unpack_table(name, data) for name, data in tables})
        for part, steps in fullest_routings(shop).items():
            if part != steps[0].owner and step_count(steps) > step_count(fullest.get(part, ())):
                fullest[part] = steps
    seen = apps.get_model("inventory", "SeenRouting")
    rows = (
        seen(part=part, step_count=step_count(it), packed=pack_table("operations", it)) for part, it in fullest.items()
    )
    seen.objects.bulk_create(rows, batch_size=2000)


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="SeenRouting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("part", models.CharField(max_length=200, unique=True)),
                ("step_count", models.PositiveIntegerField()),
                ("packed", models.BinaryField()),
            ],
        ),
        migrations.RunPython(remember_recent_lists, migrations.RunPython.noop),
    ]
