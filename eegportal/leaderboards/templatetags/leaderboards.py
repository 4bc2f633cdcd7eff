from typing import Any

from django import template
from django.utils.safestring import mark_safe

from analysis.detection.report import LOWER_IS_BETTER
from eegportal.leaderboards.subjects import SHADES
from eegportal.runs.scores import Score
from eegportal.ui.templatetags.ui import MISSING, score

register = template.Library()


@register.filter
def shade(found: Score[float] | None) -> int:
    """From 0 for a perfect fraction to the palest, which any other kind of score has too."""
    if found is None or found.metric in LOWER_IS_BETTER:
        return SHADES
    return round(SHADES * (1 - found.value))


@register.filter
def with_interval(found: Score[Any] | None) -> str:
    """A filter and no partial, because a board has 150 of them. It holds only numbers."""
    if found is None:
        return MISSING
    if found.low is None:
        return score(found.value, found.metric)
    value, low, high = (score(each, found.metric) for each in (found.value, found.low, found.high))
    low, high = low.rstrip("% s\xa0"), high.rstrip("% s\xa0")
    return mark_safe(f"{value}<small>{low}{' to ' if found.low < 0 else '–'}{high}</small>")
