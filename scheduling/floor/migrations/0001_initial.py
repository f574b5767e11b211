import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import inventory.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("scheduling", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Policy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("central", "Central: follow the published sequence"),
                            ("decentralized", "Decentralized: rank the waiting lots by the rule"),
                            ("both", "Both: follow the plan while it holds, else the rule"),
                        ],
                        default="both",
                        max_length=20,
                        verbose_name="way to work",
                    ),
                ),
                ("rule", models.CharField(default="switch(e,h,0.2)", max_length=1000)),
            ],
        ),
        migrations.CreateModel(
            name="WaitingLot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("type", models.CharField(max_length=200)),
                ("lot", models.CharField(max_length=200, unique=True)),
                ("part", models.CharField(blank=True, max_length=200)),
                ("step", models.BigIntegerField(null=True)),
                ("quantity", inventory.models.ExactField()),
                ("due", models.DateTimeField(null=True)),
                ("work_min", inventory.models.ExactField(help_text="Here. Blank: by the routing.", null=True)),
                ("later_min", inventory.models.ExactField(null=True)),
                ("arrived", models.DateTimeField()),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Replan",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="replan",
                        serialize=False,
                        to="scheduling.run",
                    ),
                ),
                ("as_of", models.DateTimeField()),
                ("freeze_hours", models.FloatField(default=0)),
                (
                    "frozen",
                    models.JSONField(
                        default=list, help_text="Each frozen lot and step, and the machine it was pinned to."
                    ),
                ),
                (
                    "shortfalls",
                    models.JSONField(default=list, help_text="Each with its `lot`, `order`, `ordered` and `scrap`."),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        help_text="The run that holds the snapshot as it was planned.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scheduling.run",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        help_text="The one that it is to replace.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="scheduling.plan",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("question", models.JSONField(help_text="Versioned; see `services.studies`.")),
                ("result", models.JSONField(null=True)),
                ("error", models.TextField(blank=True)),
                ("tries", models.PositiveSmallIntegerField(default=0)),
                (
                    "heard_at",
                    models.DateTimeField(help_text="The last sign of life of the worker that has it.", null=True),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="studies", to="scheduling.run"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=200, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("start", "start"),
                            ("progress", "progress"),
                            ("scrap", "scrap"),
                            ("finish", "finish"),
                            ("breakdown", "breakdown"),
                            ("repair", "repair"),
                            ("delay", "delay"),
                            ("correction", "correction"),
                        ],
                        max_length=20,
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
                ("lot", models.CharField(blank=True, max_length=400)),
                ("step", models.BigIntegerField(null=True)),
                ("machine", models.CharField(blank=True, max_length=400)),
                ("quantity_done", inventory.models.ExactField(null=True)),
                ("quantity", inventory.models.ExactField(null=True)),
                ("until", models.DateTimeField(null=True)),
                ("corrects", models.CharField(blank=True, max_length=200)),
                ("received_at", models.DateTimeField(auto_now_add=True)),
                (
                    "reported_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "indexes": [
                    models.Index(fields=["lot", "at"], name="events_by_lot"),
                    models.Index(condition=models.Q(("kind", "correction")), fields=["corrects"], name="corrections"),
                ],
            },
        ),
        migrations.RunSQL(
            """
            CREATE FUNCTION floor_keep_events() RETURNS trigger LANGUAGE plpgsql AS $$
            BEGIN RAISE EXCEPTION 'The event log is only added to.'; END $$;
            CREATE TRIGGER only_added_to BEFORE UPDATE OR DELETE ON floor_event
            FOR EACH ROW EXECUTE FUNCTION floor_keep_events();
            """,
            "DROP FUNCTION floor_keep_events CASCADE",
        ),
    ]
