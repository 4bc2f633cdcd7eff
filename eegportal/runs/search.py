"""A run's words, stored as one text without case, which a search reads from an index.

No index finds a word inside a text, so a search looks at every run. Most of that time would
otherwise go to fetching rows and, in PostgreSQL, to changing the case of four columns.
"""

from typing import Any

from django.db import models

SEARCHED = ("name", "method_name", "method_slug", "task")


def fold(*texts: str) -> str:
    """In Python, as SQLite knows the case of ASCII alone, and a backup may change databases."""
    return " ".join(texts).upper()


class SearchTextField(models.TextField):
    """Written whenever it is saved. Whoever changes one of `SEARCHED` must save this too."""

    def pre_save(self, model_instance: models.Model, add: bool) -> Any:
        text = fold(*(getattr(model_instance, name) for name in SEARCHED))
        setattr(model_instance, self.attname, text)
        return text
