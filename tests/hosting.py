"""The hosting settings that an environment would give, in the test's own process."""

import os
import runpy
from unittest.mock import patch

import pytest
from django.conf import global_settings
from django.core.cache import cache
from django.urls import clear_script_prefix

from eegportal.settings import hosting

SECURITY = [
    name for name in dir(global_settings) if name.startswith("SECURE_") or name.endswith("_SECURE")
]


@pytest.fixture
def hosted(settings):
    def configure(command="web", **environment):
        with patch.dict(os.environ, environment), patch("sys.argv", ["eegportal", command]):
            found = runpy.run_path(hosting.__file__)
        for name in SECURITY:
            setattr(settings, name, getattr(global_settings, name))
        for name, value in found.items():
            if name.isupper():
                setattr(settings, name, value)
        if not environment:
            settings.ALLOWED_HOSTS.append("testserver")

    cache.clear()  # It holds pages' fragments, with their links.
    yield configure
    cache.clear()
    clear_script_prefix()
    (settings.HOME / "port").unlink(missing_ok=True)
