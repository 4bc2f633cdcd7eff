"""Where on the server an admin may import from."""

import os
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

IMPORT_FOLDERS = [
    Path(text)
    for each in os.environ.get("EEGPORTAL_IMPORT_FOLDERS", "").split(os.pathsep)
    if (text := each.strip())
]
if not all(folder.is_absolute() for folder in IMPORT_FOLDERS):
    raise ImproperlyConfigured(
        "EEGPORTAL_IMPORT_FOLDERS must hold whole paths, such as /data/eeg:/mnt/archive."
    )
