"""What admins do to the team. The pages and the API both come here."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from analysis.errors import InputError
from eegportal.accounts.models import (
    LABEL_LENGTH,
    ApiToken,
    Invitation,
    PasswordLink,
    Role,
    SignInLink,
    User,
)
from eegportal.environment.address import Address
from eegportal.ui.text import clean_name

INVITATION_DAYS = 7
MAX_INVITATION_DAYS = 30


def origin(request: HttpRequest) -> str:
    """The scheme and host of a link for someone else. In a request, `reverse` gives the rest."""
    if settings.PUBLIC_URL:
        return Address.parse(settings.PUBLIC_URL).origin
    return request.build_absolute_uri("/").rstrip("/")


def invite(admin: User, origin: str, role: str, note: str, days: int) -> tuple[Invitation, str]:
    """An invitation and its link."""
    invitation, secret = Invitation.mint(
        role=role,
        note=clean_name(note, "note", LABEL_LENGTH) if note.strip() else "",
        created_by=admin,
        expires_at=timezone.now() + timedelta(days=days),
    )
    return invitation, origin + reverse("accounts:join", args=[secret])


def password_link(admin: User, origin: str, user: User) -> str:
    """A link at which the user chooses a new password. It replaces any earlier one."""
    if not user.is_active:
        raise InputError(f"{user} is deactivated. Reactivate the account first.", "id")
    PasswordLink.objects.filter(user=user).delete()
    return origin + reverse("accounts:reset", args=[PasswordLink.issue(user, created_by=admin)])


@transaction.atomic
def change(user: User, role: str | None = None, active: bool | None = None) -> None:
    """Change a role, deactivate or reactivate. An active admin always remains."""
    # The lock keeps two admins from removing each other at the same moment.
    locked = User.objects.select_for_update().order_by("id")
    admins = list(locked.filter(role=Role.ADMIN, is_active=True))
    user.refresh_from_db(from_queryset=locked)
    user.role = role or user.role
    user.is_active = user.is_active if active is None else active
    if not (user.is_admin and user.is_active):
        if admins == [user]:
            field = "active" if user.is_admin else "role"
            raise InputError(f"{user} is the last admin. Make someone else an admin first.", field)
        # A link kept from their time as an admin would be a way back in.
        Invitation.objects.filter(created_by=user).delete()
        PasswordLink.objects.filter(created_by=user).delete()
    user.save(update_fields=["role", "is_active"])
    if not user.is_active:
        _revoke_access(user)


def _revoke_access(user: User) -> None:
    """For good, so that reactivating an account does not revive what a lost laptop holds."""
    for credential in (ApiToken, SignInLink, PasswordLink):
        credential.objects.filter(user=user).delete()
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()
