from itertools import accumulate

from django import template

from analysis.papers.claims import Verdict

register = template.Library()


@register.filter
def stacked(counts: dict[Verdict, int]) -> list[tuple[Verdict, int, int]]:
    """Each verdict with where its part of a bar starts, and its length."""
    return list(zip(counts, accumulate(counts.values(), initial=0), counts.values(), strict=False))
