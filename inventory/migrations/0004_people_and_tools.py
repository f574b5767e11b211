import django.contrib.postgres.fields
import django.db.models.constraints
from django.db import migrations, models

import inventory.models


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0003_leases"),
    ]

    operations = [
        migrations.CreateModel(
            name="Absence",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("person", models.CharField(max_length=200)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("reason", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MachineType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("name", models.CharField(max_length=200)),
                ("operator", models.CharField(blank=True, max_length=200)),
                ("crew", inventory.models.ExactField(null=True)),
                ("setter", models.CharField(blank=True, max_length=200)),
                ("setup_crew", inventory.models.ExactField(null=True)),
                ("unbroken", models.BooleanField()),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Overtime",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("machine", models.CharField(blank=True, max_length=200)),
                ("person", models.CharField(blank=True, max_length=200)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Person",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("name", models.CharField(max_length=200)),
                ("calendar", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Skill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("person", models.CharField(max_length=200)),
                ("skill", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tool",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("name", models.CharField(max_length=200)),
                ("count", models.BigIntegerField()),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.RemoveConstraint(
            model_name="routingstep",
            name="routing_step_once",
        ),
        migrations.AddField(
            model_name="machine",
            name="efficiency",
            field=inventory.models.ExactField(default=100),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="crew",
            field=inventory.models.ExactField(null=True),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="fixed_min",
            field=inventory.models.ExactField(default=0),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="operator",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="setter",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="setup_crew",
            field=inventory.models.ExactField(null=True),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="tools",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=200), default=list, size=None
            ),
        ),
        migrations.AddField(
            model_name="routingstep",
            name="unbroken",
            field=models.BooleanField(null=True),
        ),
        migrations.AddField(
            model_name="shift",
            name="every_weeks",
            field=models.BigIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="shift",
            name="valid_from",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="shift",
            name="valid_until",
            field=models.DateField(null=True),
        ),
        migrations.AddConstraint(
            model_name="routingstep",
            constraint=models.UniqueConstraint(
                deferrable=django.db.models.constraints.Deferrable["DEFERRED"],
                fields=("owner", "step", "type", "operator"),
                name="routing_step_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="machinetype",
            constraint=models.UniqueConstraint(
                deferrable=django.db.models.constraints.Deferrable["DEFERRED"],
                fields=("name",),
                name="machine_type_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="person",
            constraint=models.UniqueConstraint(
                deferrable=django.db.models.constraints.Deferrable["DEFERRED"], fields=("name",), name="person_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="skill",
            constraint=models.UniqueConstraint(
                deferrable=django.db.models.constraints.Deferrable["DEFERRED"],
                fields=("person", "skill"),
                name="skill_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="tool",
            constraint=models.UniqueConstraint(
                deferrable=django.db.models.constraints.Deferrable["DEFERRED"], fields=("name",), name="tool_once"
            ),
        ),
    ]
