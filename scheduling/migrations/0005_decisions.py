import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0002_seen_routings"),
        ("scheduling", "0004_roots_of_changed_runs"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ShopObjective",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("figures", models.CharField(help_text="In order of precedence, with commas.", max_length=200)),
                ("chosen_at", models.DateTimeField(auto_now=True)),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="decided",
            field=models.TextField(blank=True, default="", help_text="The decisions that publishing it would make."),
        ),
        migrations.AddField(
            model_name="run",
            name="present_at",
            field=models.DateTimeField(help_text="The moment of the present that it plans, if it does.", null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="steady",
            field=models.BooleanField(default=False, help_text="Whether moving the coming day's work has a price."),
        ),
        migrations.AddField(
            model_name="scenario",
            name="of_present",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="batch",
            name="kind",
            field=models.CharField(
                choices=[
                    ("prepare", "Prepare"),
                    ("rules", "Rules"),
                    ("bounds", "Bounds"),
                    ("search", "Search"),
                    ("steady", "Steady"),
                    ("trade-offs", "Trade Offs"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stored_terms", models.TextField(help_text="In the versioned form of `scheduling.decisions.terms`.")),
                (
                    "stored_listed",
                    models.TextField(blank=True, help_text="What the last list said instead, in the same form."),
                ),
                (
                    "disputed",
                    models.BooleanField(
                        default=False, help_text="The list has changed, and nobody has said which counts."
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("made_at", models.DateTimeField(auto_now_add=True)),
                ("ended_at", models.DateTimeField(db_index=True, null=True)),
                ("ending", models.TextField(blank=True, help_text="Why it ended.")),
                (
                    "lot_was_missing",
                    models.BooleanField(default=False, help_text="It stands again if a list has its lot once more."),
                ),
                (
                    "ended_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="scheduling.plan"
                    ),
                ),
                (
                    "snapshot",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="inventory.snapshot",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
