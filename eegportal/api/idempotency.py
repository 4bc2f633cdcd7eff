"""Submitting once, however often a request is sent."""

from collections.abc import Callable
from typing import TypeVar

from django.db import models, transaction
from ninja import Field, Schema
from ninja.errors import HttpError
from pydantic import BaseModel

from analysis.errors import InputError
from analysis.methods.method import digest_of
from eegportal.accounts.models import User
from eegportal.api.models import KEY_LENGTH, Submission

Made = TypeVar("Made", bound=models.Model)


class Idempotency(Schema):
    key: str | None = Field(
        None,
        alias="Idempotency-Key",
        max_length=KEY_LENGTH,
        pattern=r"^[ -~]+$",
        description="Sent again with the same body, it returns what the first request made.",
    )

    def once(
        self, user: User, body: BaseModel, model: type[Made], make: Callable[[], Made]
    ) -> Made:
        """What ``make`` returned for this key. A refused request does not use its key up."""
        if self.key is None:
            return make()
        digest = digest_of([model._meta.label, body.model_dump(mode="json")])
        with transaction.atomic():
            # The second of two racing requests waits here, on the constraint, for the first to end.
            submission, is_new = Submission.objects.get_or_create(
                user=user, key=self.key, defaults={"request_digest": digest}
            )
            if is_new:
                made = make()
                submission.made = made.pk
                submission.save(update_fields=["made"])
                return made
        if submission.request_digest != digest:
            raise InputError("You have used this key for another request.", "Idempotency-Key")
        if earlier := model._default_manager.filter(pk=submission.made).first():
            return earlier
        what = f"{model._meta.verbose_name} {submission.made}"
        raise HttpError(409, f"Idempotency-Key: It made {what}, which has since been deleted.")
