"""The design system's tags and filters: ``{% load ui %}``."""

import hashlib
import json
from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.timesince import timesince
from pydantic_core import to_json

from analysis.catalog.presets import families
from eegportal.ui import glossary
from eegportal.ui.charts import Figure
from eegportal.ui.tables import FORMATS

register = template.Library()

MISSING = "–"
COEFFICIENTS = ("kappa", "auc")
ICONS = {
    "plus": "M8 3v10M3 8h10",
    "download": "M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
    "upload": "M8 10.5v-8M4.5 6 8 2.5 11.5 6M3 13.5h10",
    "again": "M13 8a5 5 0 1 1-1.7-3.75L13 5.8M13 2.5v3.3H9.7",
    "chevron": "m4.5 6.5 3.5 3.5 3.5-3.5",
    "theme": "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 6l3-3M8 9.5 13 4.7M8 13l5.8-5.5",
    "star": "m8 1.8 1.9 3.9 4.3.6-3.1 3 .7 4.3-3.8-2-3.8 2 .7-4.3-3.1-3 4.3-.6z",
    "wave": "M1 8.5h2.5L5 6l1.7 7L9 3l1.8 7 1-1.5H15",
    "board": "M2 13.5h12M3.5 13.5V8h3M6.5 13.5V3h3v10.5M9.5 6.5h3v7",
}


@register.simple_tag
def chart(figure: Figure, description: str) -> str:
    """A figure, named by its content so that a live update leaves an unchanged one alone."""
    # As `json_script` does, but faster. Without a "<", nothing can end the element.
    data = mark_safe(to_json(figure, inf_nan_mode="null").decode().replace("<", "\\u003C"))
    return format_html(
        '<figure class="chart" id="chart-{}" aria-label="{}"><div class="plot"></div>'
        '<script type="application/json">{}</script></figure>',
        hashlib.sha256(f"{description}{data}".encode()).hexdigest()[:16],
        description,
        data,
    )


@register.simple_tag
def icon(name: str) -> str:
    return format_html(
        '<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="{}"/></svg>', ICONS[name]
    )


@register.simple_tag
def term(key: str, label: str = "", href: str = "") -> str:
    """A glossary term, which explains itself under the pointer or the keyboard's focus."""
    return explained(label or glossary.label(key), glossary.EXPLANATIONS[key], href)


@register.simple_tag
def explained(label: str, explanation: str, href: str = "") -> str:
    markup = (
        '<a class="term" href="{href}" aria-description="{explanation}">{label}</a>'
        if href
        else '<span class="term" tabindex="0" aria-description="{explanation}">{label}</span>'
    )
    return format_html(markup, href=href, explanation=explanation, label=label)


@register.inclusion_tag("ui/export.html", takes_context=True)
def export(context: template.Context, key: str) -> dict[str, Any]:
    """The menu of formats for a table that the view gave to `render_page`."""
    request = context["request"]
    query, links = request.GET.copy(), []
    for format, (title, _, _) in FORMATS.items():
        query["export"] = f"{key}.{format}"
        links.append((title, f"{request.path}?{query.urlencode()}"))
    return {"key": key, "links": links}


@register.simple_tag
def explanation(key: str) -> str:
    return glossary.EXPLANATIONS[key]


@register.simple_tag
def badge(status: str) -> str:
    return format_html('<span class="badge status {}">{}</span>', status, status.capitalize())


@register.simple_tag(takes_context=True)
def poll(context: template.Context, busy: bool, url: str = "") -> str:
    """Keeps the page up to date: every second while ``busy``, and else every five."""
    return format_html(
        '<span id="poll-{0}" hidden data-poll hx-get="{1}" hx-trigger="every {0}s" '
        'hx-sync="#main:abort"></span>',
        1 if busy else 5,
        url or context["request"].get_full_path(),
    )


@register.filter
def score(value: float | None, metric: str = "") -> str:
    """A fraction as a percentage; kappa, AUC, false alarms and delay as they are."""
    if value is None:
        return MISSING
    if metric == "false_alarms_per_day":
        return f"{value:,.{0 if abs(value) >= 100 else 1}f}"
    if metric == "median_delay":
        return f"{value:z,.1f} s"
    return f"{value:z.3f}" if metric in COEFFICIENTS else f"{value:z.1%}"


@register.filter
def quantity(value: float | str | None) -> str:
    """A number of any size, to four digits or as a whole. Text stays as it is."""
    if value is None or isinstance(value, str):
        return MISSING if value is None else value
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


@register.filter
def written(value: Any) -> str:
    """A parameter's value as it is typed: text as it is, and the rest as JSON."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    if seconds < 59.95:
        return f"{seconds:.{2 if seconds < 1 else 1}f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


@register.filter
def ago(moment: datetime) -> str:
    recent = (timezone.now() - moment).total_seconds() < 60
    return format_html(
        '<time datetime="{}" title="{}">{}</time>',
        moment.isoformat(),
        f"{moment:%Y-%m-%d %H:%M:%S %Z}",
        "just now" if recent else f"{timesince(moment, depth=1)} ago",
    )


@register.filter
def paper_label(key: str) -> str:
    return families()[key].label if key in families() else "Saved by the team"


@register.filter
def class_label(name: str, dataset: Any) -> str:
    """``{{ name|class_label:dataset }}``. Without a dataset, the plain name."""
    return dataset.class_label(name) if dataset else name


@register.filter
def task_label(task: object, dataset: Any) -> str:
    return dataset.task_label(str(task)) if dataset else str(task)


@register.filter
def item(mapping: dict[Any, Any] | None, key: object) -> Any:
    return mapping.get(key) if mapping else None
