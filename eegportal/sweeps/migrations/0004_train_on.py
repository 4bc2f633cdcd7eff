import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sweeps", "0003_nested")]

    operations = [
        migrations.AddField(
            model_name="sweep",
            name="train_on",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="datasets.dataset",
            ),
        ),
    ]
