from typing import Any

from django.apps import AppConfig


class SweepsConfig(AppConfig):
    name = "eegportal.sweeps"

    def ready(self) -> None:
        from eegportal.runs.models import deleting

        deleting.connect(_let_go)


def _let_go(runs: Any, **kwargs: Any) -> None:
    from eegportal.sweeps.models import Sweep, Trial

    trials = Trial.objects.filter(run__in=runs)
    sweeps = set(trials.values_list("sweep", flat=True))
    trials.delete()
    Sweep.objects.filter(pk__in=sweeps, trials=None).delete()
