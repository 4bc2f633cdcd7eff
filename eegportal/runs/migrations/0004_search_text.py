from typing import Any

from django.db import migrations, models

from eegportal.runs.search import SearchTextField, fold


def fill(apps: Any, editor: Any) -> None:
    runs = apps.get_model("runs", "Run").objects.using(editor.connection.alias)
    rows = runs.values_list("pk", "name", "method_name", "method_slug", "task")
    texts = [(fold(*words), pk) for pk, *words in rows]
    with editor.connection.cursor() as cursor:
        cursor.executemany("UPDATE runs_run SET search_text = %s WHERE id = %s", texts)


class Migration(migrations.Migration):
    dependencies = [("runs", "0003_whole_recordings")]

    operations = [
        migrations.AddField(
            model_name="run",
            name="search_text",
            field=SearchTextField(blank=True, editable=False),
        ),
        migrations.RemoveIndex(model_name="run", name="run_board"),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                fields=["dataset", "protocol", "seed", "task", "status", "archived", "paper", "id"],
                name="run_board",
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                fields=[
                    *("id", "archived", "dataset", "status", "search_text"),
                    *("accuracy", "balanced_accuracy", "macro_f1", "kappa", "auc"),
                    *("event_f1", "event_sensitivity", "event_precision"),
                    *("false_alarms_per_day", "median_delay", "sample_f1", "seconds"),
                ],
                name="run_search",
            ),
        ),
    ]
