"""The audit's findings, made ready for the dataset's page."""

from typing import Any

import numpy as np
from django.core.paginator import Paginator

from analysis.data.dataset import Dataset
from eegportal.datasets import charts

MAX_LISTED = 20
MAX_OVERLAID = 4


def findings(data: Dataset, number: str | None) -> dict[str, Any]:
    """``number`` chooses the set of siblings or duplicates that is drawn."""
    audit = data.audit
    copies = audit.duplicates()
    likeness = np.abs(audit.correlation)
    for rows in copies:
        likeness[rows] = 1
    # One set for each group, around its most alike segment. The closest come first.
    ranked = np.argsort(-likeness, kind="stable")[: np.count_nonzero(likeness)]
    centres = ranked[np.sort(np.unique(audit.groups[ranked], return_index=True)[1])]
    page = Paginator(centres.tolist(), 1).get_page(number)
    context: dict[str, Any] = {
        "duplicates": [data.names[rows[:MAX_LISTED]].tolist() for rows in copies[:MAX_LISTED]],
        "subjects": len(set(data.subjects.tolist()) - {""}),
        "recordings": len(set(data.recordings.tolist()) - {""}),
        "sets": page,
    }
    for centre in page:
        linked = (audit.sibling == centre) | (audit.original == audit.original[centre])
        related = [centre, audit.sibling[centre], *np.flatnonzero(linked)]
        shown = [row for row in dict.fromkeys(related) if row >= 0][:MAX_OVERLAID]
        context["overlay"] = charts.overlay(data, shown)
        context["group_size"] = int((audit.groups == audit.groups[centre]).sum())
    return context
