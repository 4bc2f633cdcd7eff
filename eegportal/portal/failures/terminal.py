"""One line for a failure that lies in the settings, the machine or a service, and not in our code.

It imports nothing of the portal, as it must speak when the settings cannot be loaded.
"""

import errno
import resource

from django.core.exceptions import ImproperlyConfigured
from django.db import Error as DatabaseError

INTERRUPTED = 130
"""The exit status that shells give to Ctrl-C."""
OUT_OF_MEMORY = "There is not enough memory. Free some, or use a smaller dataset or method."
SUBJECTS = {
    "botocore": "The storage cannot be used",
    "boto3": "The storage cannot be used",
    "s3transfer": "The storage cannot be used",
    "kombu": "The broker cannot be used",
    "redis": "The broker cannot be used",
}
"""By the package that defines the error, so that none has to be imported to recognise it."""


def explain(error: BaseException) -> str | None:
    """None for what may be a bug, which deserves its traceback."""
    text = " ".join(str(error).split())
    if _lacks_memory(error):
        return OUT_OF_MEMORY
    if isinstance(error, ImproperlyConfigured):
        return text
    if isinstance(error, DatabaseError):
        return f"The database cannot be used: {text}"
    if subject := SUBJECTS.get(type(error).__module__.partition(".")[0]):
        return f"{subject}: {text}"
    if isinstance(error, OSError):
        cause = f"{(error.strerror or text).rstrip('.')}."
        return f"{error.filename}: {cause}" if error.filename else cause
    return None


def _lacks_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if not isinstance(error, ImportError | OSError):
        return False
    # Under `ulimit -v`, that is how the loader says that a library did not fit.
    limited = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
    return limited and "failed to map segment" in f"{error} {error.__context__}"
