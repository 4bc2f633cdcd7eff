from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("datasets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="KnownKey",
            fields=[
                ("key", models.UUIDField(primary_key=True, serialize=False)),
            ],
        ),
    ]
