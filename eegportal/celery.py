"""The Celery application: ``celery --app eegportal.celery worker``, or ``inspect active``."""

import os
from typing import Any

from celery import Celery

from eegportal.jobs import database

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "eegportal.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # The supervisor runs them, once.


class Application(Celery):
    """Its keys in Redis are apart from others', in Celery's own commands and in Flower too."""

    def connection_for_read(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_read(url, **self._with_own_keys(options))

    def connection_for_write(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_write(url, **self._with_own_keys(options))

    def connection(self, hostname: str | None = None, **options: Any) -> Any:
        return super().connection(hostname, **self._with_own_keys(options))

    def _with_own_keys(self, options: dict[str, Any]) -> dict[str, Any]:
        if not self.conf.broker_url.startswith("redis"):
            return options
        own = {"global_keyprefix": f"eegportal:{database.identity()}:"}
        return options | {"transport_options": own | (options.get("transport_options") or {})}


app = Application("eegportal", include=["eegportal.jobs.worker"])
app.config_from_object("django.conf:settings", namespace="CELERY")
