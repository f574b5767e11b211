from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("floor", "0004_decisions_of_stored_plans")]

    operations = [migrations.RemoveField("replan", name) for name in ("as_of", "changes", "frozen", "origin")]
