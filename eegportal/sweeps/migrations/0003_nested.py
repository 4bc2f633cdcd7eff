from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sweeps", "0002_deleted_runs")]

    operations = [
        migrations.AddField(
            model_name="sweep", name="nested", field=models.BooleanField(default=False)
        ),
    ]
