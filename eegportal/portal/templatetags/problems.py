import re

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString

register = template.Library()


@register.filter
def with_code(hint: str) -> SafeString:
    """A hint written for the terminal, with its `commands` set as code."""
    return SafeString(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(hint)))
