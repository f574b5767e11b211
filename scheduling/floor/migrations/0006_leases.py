import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("floor", "0005_replans_without_their_own_past"),
    ]

    operations = [
        migrations.AddField(
            model_name="study",
            name="claim",
            field=models.UUIDField(null=True),
        ),
        migrations.AlterField(
            model_name="study",
            name="heard_at",
            field=models.DateTimeField(
                default=django.utils.timezone.now, help_text="Its last heartbeat, or when it was last sent."
            ),
        ),
    ]
