"""The Team page. Everyone sees who is on the team, and admins change it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from analysis.errors import InputError
from eegportal.accounts import team
from eegportal.accounts.access import needs
from eegportal.accounts.forms import ChangeForm, InvitationForm
from eegportal.accounts.models import Invitation, Role, User
from eegportal.accounts.views import signed_in
from eegportal.ui.forms import errors_on


@require_safe
def people(request: HttpRequest) -> HttpResponse:
    return _page(request)


@needs(Role.ADMIN)
@never_cache
@require_POST
def invite(request: HttpRequest) -> HttpResponse:
    form = InvitationForm(request.POST)
    if form.is_valid():
        with errors_on(form):
            made, url = team.invite(signed_in(request), team.origin(request), **form.cleaned_data)
            return _page(request, invited=made, secret=url)
    return _page(request, form=form)


@needs(Role.ADMIN)
@require_POST
def revoke_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    revoked, _ = Invitation.objects.filter(pk=pk).delete()
    outcome = "is revoked" if revoked else "had already been used or revoked"
    messages.info(request, f"The invitation {outcome}.")
    return redirect("accounts:team")


@needs(Role.ADMIN)
@require_POST
def change(request: HttpRequest, pk: int) -> HttpResponse:
    person, form = get_object_or_404(User, pk=pk), ChangeForm(request.POST)
    try:
        if not form.is_valid():
            raise InputError(f"A role is one of {', '.join(Role.values)}.")
        team.change(person, **form.cleaned_data)
    except InputError as error:
        messages.error(request, str(error))
    else:
        state = f"has the role {person.role}" if person.is_active else "is deactivated"
        messages.success(request, f"{person} {state}.")
    return redirect("accounts:team")


@needs(Role.ADMIN)
@never_cache
@require_POST
def password_link(request: HttpRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    try:
        url = team.password_link(signed_in(request), team.origin(request), person)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("accounts:team")
    return _page(request, forgetful=person, secret=url)


def _page(request: HttpRequest, **shown: Any) -> HttpResponse:
    context = {
        "people": User.objects.order_by("-is_active", "username"),
        "roles": Role.choices,
        "invitations": Invitation.usable(),
        "form": InvitationForm(),
    }
    return render(request, "accounts/team.html", context | shown)
