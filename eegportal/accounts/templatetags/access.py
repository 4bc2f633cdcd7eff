"""``{% load access %}``, for a part of a page that is given its link."""

from django import template
from django.urls import resolve, reverse

from eegportal.accounts.access import least_role
from eegportal.accounts.models import User

register = template.Library()


@register.filter
def may_open(user: User, path: str) -> bool:
    route = path.removeprefix(reverse("leaderboards:board").rstrip("/"))
    return user.holds(least_role(resolve(route).func, "GET"))
