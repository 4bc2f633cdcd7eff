from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sweeps", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="sweep",
            name="deleted_runs",
            field=models.PositiveIntegerField(default=0),
        ),
    ]
