"""The page of a dataset of whole recordings."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from analysis.data.corpus import Recording
from eegportal.datasets import contents, tables
from eegportal.datasets.models import Dataset
from eegportal.ui.tables import render_page

RECORDINGS_A_PAGE = 25
LEAD_SECONDS = 2
"""A link to a seizure opens the viewer this long before its onset."""
NARROWEST_MARK = 0.6
"""In percent of a recording, so that a minute still shows in a day."""


def corpus_page(request: HttpRequest, dataset: Dataset, context: dict[str, Any]) -> HttpResponse:
    corpus = dataset.corpus()
    subject = asked if (asked := request.GET.get("subject")) in corpus.subjects else None
    listed = corpus.subjects[subject] if subject else contents.in_order(corpus)
    page = Paginator(listed, RECORDINGS_A_PAGE).get_page(request.GET.get("page"))
    context |= {
        "held": dataset.contents,
        "subjects": contents.subjects(corpus),
        "subject": subject,
        "page": page,
        "recordings": [(each, _marks(each)) for each in page],
    }
    exports = {
        each.__name__: partial(each, dataset) for each in (tables.subjects, tables.recordings)
    }
    return render_page(request, "datasets/corpus.html", context, exports)


def _marks(recording: Recording) -> list[dict[str, Any]]:
    marks = []
    for onset, end in recording.seizures:
        width = max(100 * (end - onset) / recording.seconds, NARROWEST_MARK)
        marks.append(
            {
                "onset": str(timedelta(seconds=int(onset))),
                "seconds": end - onset,
                "t": f"{max(0, onset - LEAD_SECONDS):.0f}",
                "x": f"{min(100 * onset / recording.seconds, 100 - width):.2f}",
                "width": f"{width:.2f}",
            }
        )
    return marks
