"""A person's own password and API tokens."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from eegportal.accounts.access import needs
from eegportal.accounts.forms import TokenForm
from eegportal.accounts.models import LABEL_LENGTH, ApiToken, PasswordLink, Role
from eegportal.accounts.views import CAME_BY_LINK, signed_in
from eegportal.ui.forms import errors_on
from eegportal.ui.text import clean_name


@needs(Role.VIEWER)
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    """A new token is in this one response, and never in the session."""
    user = signed_in(request)
    form = TokenForm(request.POST if request.method == "POST" else None)
    context: dict[str, Any] = {"form": form, "tokens": ApiToken.objects.filter(user=user)}
    if form.is_valid():
        with errors_on(form):
            name = clean_name(form.cleaned_data["name"], "name", LABEL_LENGTH)
            context |= {"secret": ApiToken.issue(user, name=name), "form": TokenForm()}
    return render(request, "accounts/account.html", context)


@needs(Role.VIEWER)
@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk, user=signed_in(request))
    token.delete()
    messages.info(request, f"The token “{token.name}” is revoked.")
    return redirect("accounts:account")


@needs(Role.VIEWER)
@sensitive_post_parameters()
def password(request: HttpRequest) -> HttpResponse:
    """Whoever came by a link may have forgotten the old password, and is not asked for it."""
    user = signed_in(request)
    knows_old = user.has_usable_password() and not request.session.get(CAME_BY_LINK)
    kind = PasswordChangeForm if knows_old else SetPasswordForm
    form = kind(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        # One column only, as an admin may be changing the role at this moment.
        form.save(commit=False).save(update_fields=["password"])
        update_session_auth_hash(request, user)
        request.session.pop(CAME_BY_LINK, None)
        PasswordLink.objects.filter(user=user).delete()
        messages.success(request, "Your password is set, and your other browsers are signed out.")
        return redirect("accounts:account")
    return render(request, "accounts/password.html", {"form": form})
