import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("floor", "0002_changes_of_replans"),
        ("scheduling", "0005_decisions"),
    ]

    operations = [
        migrations.AddField(
            model_name="replan",
            name="decisions",
            field=models.JSONField(default=list, help_text="The ids of those that stood."),
        ),
        migrations.AddField(
            model_name="replan",
            name="last_event",
            field=models.BigIntegerField(default=0, help_text="The id of the last event in the log at the time."),
        ),
        migrations.AddField(
            model_name="replan",
            name="presumed",
            field=models.JSONField(
                default=list, help_text="Unreported work taken as begun: lot, step, machine, times."
            ),
        ),
        migrations.AlterField(
            model_name="event",
            name="kind",
            field=models.CharField(
                choices=[
                    ("start", "start"),
                    ("progress", "progress"),
                    ("scrap", "scrap"),
                    ("finish", "finish"),
                    ("breakdown", "breakdown"),
                    ("repair", "repair"),
                    ("delay", "delay"),
                    ("correction", "correction"),
                    ("rework", "rework"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="replan",
            name="plan",
            field=models.ForeignKey(
                help_text="The one to be replaced.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="scheduling.plan",
            ),
        ),
    ]
