"""Tells whoever starts a server what is wrong with the installation.

It is also the Gunicorn configuration of ``eegportal web``, which Gunicorn reads before Django is
set up.
"""

import sys
import threading
from collections.abc import Callable
from typing import Any

from django.db import Error, connection


def report(say: Callable[[str], None]) -> None:
    from eegportal.portal.checks import findings

    try:
        for finding in findings():
            level = "Error" if finding.is_serious() else "Warning"
            say(" ".join(f"{level}: {finding.msg} {finding.hint or ''}".split()))
    except Error as error:
        say(f"The installation could not be checked: {error}")
    finally:
        connection.close()


def post_worker_init(worker: Any) -> None:
    """Gunicorn's hook. The first worker checks while it serves, as a storage can be slow."""
    if worker.age == 1:
        threading.Thread(target=report, args=[_note], name="checks", daemon=True).start()


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
