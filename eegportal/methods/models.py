from functools import cached_property

from django.conf import settings
from django.db import models
from django.urls import reverse
from pydantic import ValidationError

from analysis.components import refusals
from analysis.methods.method import Method
from eegportal.accounts.models import User

NAME_LENGTH = 200
SUMMARY_LENGTH = 500


class SavedMethod(models.Model):
    """A method that a user composed. No run refers to it: each has a copy."""

    slug = models.SlugField(max_length=100, unique=True, allow_unicode=True)
    name = models.CharField(max_length=NAME_LENGTH)
    summary = models.CharField(max_length=SUMMARY_LENGTH, blank=True)
    definition = models.JSONField()
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    updated_at = models.DateTimeField(auto_now=True)

    paper = ""

    class Meta:
        ordering = ["slug"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("methods:detail", args=[self.slug])

    def editable_by(self, user: User) -> bool:
        return user.can_edit(self.created_by_id)

    @property
    def method(self) -> Method:
        """Only for a method that has no `problem`."""
        return Method.stored(self.definition)

    @cached_property
    def problem(self) -> str:
        """Why today's components do not accept the definition. Empty if they do."""
        try:
            Method.stored(self.definition)
        except ValidationError as error:
            return refusals.cause(error.errors()[0])
        return ""
