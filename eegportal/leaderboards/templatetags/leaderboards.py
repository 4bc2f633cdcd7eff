from django import template
from django.utils.safestring import mark_safe

from eegportal.runs.scores import Score
from eegportal.ui.templatetags.ui import MISSING, score

register = template.Library()


@register.filter
def with_interval(found: Score[float] | None) -> str:
    """A filter and no partial, because a board has 150 of them. It holds only numbers."""
    if found is None:
        return MISSING
    value, low, high = (score(each, found.metric) for each in (found.value, found.low, found.high))
    return mark_safe(f"{value}<small>{low.rstrip('%')}–{high.rstrip('%')}</small>")
