import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("scheduling", "0005_decisions")]

    operations = [
        migrations.AlterModelTable("batch", "scheduling_batch"),
        migrations.RenameModel("Batch", "RunTask"),
        migrations.AlterField(
            model_name="runtask",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="tasks", to="scheduling.run"
            ),
        ),
        migrations.AlterField(
            model_name="runtask",
            name="number",
            field=models.PositiveIntegerField(default=0, help_text="Which of the tasks of its kind, from 0."),
        ),
    ]
