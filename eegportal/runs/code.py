"""Comparing the code that made finished runs."""

from collections import defaultdict

from django.db.models import Count

from eegportal.jobs.models import Status
from eegportal.runs.models import RunQuerySet

CODE = "stored_report__content__code"
"""The lookup of a run's code fingerprint. It is null for a run that recorded none."""


def superseded(runs: RunQuerySet) -> set[int]:
    """Of runs on one dataset, protocol and seed, those whose configuration's latest result came
    from other code. Only the reports of configurations that ran more than once are read."""
    finished = runs.filter(status=Status.SUCCEEDED, archived=False, external=False).order_by()
    counts = finished.values_list("task", "method_digest").annotate(n=Count("id")).filter(n__gt=1)
    repeated = {digest for _, digest, _ in counts}
    results = defaultdict(list)
    rows = finished.filter(method_digest__in=repeated).order_by("finished_at", "id")
    for pk, code, *configuration in rows.values_list("pk", CODE, "task", "method_digest"):
        results[*configuration].append((pk, code))
    return {pk for each in results.values() for pk, code in each if code != each[-1][1]}
