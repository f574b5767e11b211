from typing import Any

from django.db import migrations
from django.db.models import OuterRef


def fill_roots(apps: Any, _editor: Any) -> None:
    runs, variants = (apps.get_model("scheduling", name).objects for name in ("Run", "Variant"))
    runs.exclude(original=None).update(root=variants.filter(pk=OuterRef("original")).values("run"))


class Migration(migrations.Migration):
    dependencies = [("scheduling", "0003_scenarios_of_runs")]

    operations = [migrations.RunPython(fill_roots, migrations.RunPython.noop)]
