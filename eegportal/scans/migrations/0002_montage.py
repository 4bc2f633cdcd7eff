from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("scans", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="scan",
            name="channels",
            field=models.JSONField(default=list),
        ),
        migrations.AlterField(
            model_name="scan",
            name="threshold",
            field=models.FloatField(blank=True, default=0.5, null=True),
        ),
    ]
