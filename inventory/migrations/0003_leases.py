import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0002_seen_routings"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="claim",
            field=models.UUIDField(null=True),
        ),
        migrations.AlterField(
            model_name="upload",
            name="heard_at",
            field=models.DateTimeField(
                default=django.utils.timezone.now, help_text="Its last heartbeat, or when it was last sent."
            ),
        ),
    ]
