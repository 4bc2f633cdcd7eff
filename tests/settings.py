"""The portal's settings, in a home of their own, whatever the environment says."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="eegportal-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in list(os.environ):
    if _name in ("DATABASE_URL", "REDIS_URL") or (
        _name.startswith("EEGPORTAL_") and not _name.startswith("EEGPORTAL_TEST_")
    ):
        del os.environ[_name]
os.environ.update(EEGPORTAL_HOME=_home, EEGPORTAL_OFFLINE="1")

from eegportal.settings import *  # noqa: E402, F403

CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# A second thread could not see into a test's transaction.
HEARTBEAT_SECONDS = 3600
SPLIT_SECONDS = 3600
