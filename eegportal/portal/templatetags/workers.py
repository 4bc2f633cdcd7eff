"""What a page says of the queue. Each is asked once a request, however many jobs the page shows."""

from collections.abc import Callable
from typing import Any

from django import template

from eegportal.jobs import turns
from eegportal.jobs.models import Job, Status, Worker

register = template.Library()


@register.simple_tag(takes_context=True)
def any_worker_alive(context: template.Context) -> bool:
    return bool(_once(context, "any_worker_alive", Worker.objects.alive().exists))


@register.simple_tag(takes_context=True)
def place_in_queue(context: template.Context, job: object) -> int | None:
    if isinstance(job, Job) and job.status == Status.QUEUED:
        return _once(context, "places_in_queue", turns.places).get(job.ticket)
    return None


def _once(context: template.Context, name: str, ask: Callable[[], Any]) -> Any:
    memory = vars(context.get("request") or context)
    if name not in memory:
        memory[name] = ask()
    return memory[name]
