import re
from typing import Any

from django.db import migrations, models

FILTERS = {"highpass": "high-pass", "lowpass": "low-pass", "notch": "notch"}
WINDOWS_NOTE = re.compile(r"Channel “.*; windows of \d+ samples \([^()]*\)([^()]*)\.", re.DOTALL)


def record_filters(apps: Any, schema_editor: Any) -> None:
    """Only a dataset's first note says that it was cut from recordings, and was filtered.

    The options have more digits, but `eegportal import` kept none.
    """
    datasets = apps.get_model("datasets", "Dataset").objects.filter(kind="segments")
    for pk, notes, options in list(datasets.values_list("pk", "notes", "import_job__options")):
        if not (notes and (note := WINDOWS_NOTE.fullmatch(notes[0]))):
            continue
        preparation: dict[str, Any] = {"montage": "as-recorded"}
        for name, words in FILTERS.items():
            stated = re.search(rf"; {words} at (\S+) Hz", note[1])
            preparation[name] = stated and ((options or {}).get(name) or float(stated[1]))
        datasets.filter(pk=pk).update(preparation=preparation)


class Migration(migrations.Migration):
    dependencies = [
        ("datasets", "0003_whole_recordings"),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="source",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="import",
            name="prefers_corpus",
            field=models.BooleanField(default=False),
        ),
        migrations.RunPython(record_filters, migrations.RunPython.noop),
    ]
