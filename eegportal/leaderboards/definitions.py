"""Which runs bear a preset's slug, but were made when the preset meant something else."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.errors import InputError
from analysis.methods.detection import Detection
from analysis.methods.method import Setting
from eegportal.methods import catalog
from eegportal.runs.models import Run
from eegportal.sweeps.grid import Grid
from eegportal.sweeps.models import Trial


def of_earlier_presets(runs: Iterable[Run]) -> set[int]:
    """Their ids. A sweep's point is compared with today's preset at the same setting."""
    presets = catalog.built_in()
    digests = {slug: entry.method.digest for slug, entry in presets.items()}
    changed = [
        run
        for run in runs
        if run.paper and digests.get(run.method_slug, run.method_digest) != run.method_digest
    ]
    today = {run.pk: presets[run.method_slug] for run in changed}
    # A detector's settings are the run's own, and no part of what its preset means.
    detectors = Run.objects.filter(pk__in=[run.pk for run in changed if run.dataset.is_corpus])
    for pk, own in detectors.values_list("pk", "definition__detection"):
        method = today[pk].method.model_copy(update={"detection": Detection(**own or {})})
        today[pk] = replace(today[pk], method=method)
    changed = [run for run in changed if today[run.pk].method.digest != run.method_digest]
    trials = Trial.objects.filter(run__method_digest__in={run.method_digest for run in changed})
    columns = ("method_slug", "run__method_digest", "method_name", "run__method_name", "setting")
    # A point is renamed only if its sweep changed the method.
    settings = {
        (slug, digest): setting
        for slug, digest, before, after, setting in trials.values_list(*columns)
        if before != after
    }
    return {
        run.pk
        for run in changed
        if (key := (run.method_slug, run.method_digest)) not in settings
        or _made_otherwise(today[run.pk], settings[key], run.method_digest)
    }


def _made_otherwise(preset: catalog.Entry, setting: Setting, digest: str) -> bool:
    if not setting:  # Tuned within each fold, so no one setting leads back to the preset.
        return False
    try:
        grid = Grid.of([preset], {key: [value] for key, value in setting.items()})
        return grid.apply(preset, setting).method.digest != digest
    except InputError:  # The preset no longer has such a parameter.
        return True
