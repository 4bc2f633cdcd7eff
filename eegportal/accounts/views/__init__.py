"""The ways in: a password, a link or an invitation."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import LoginView
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from eegportal.accounts import throttle
from eegportal.accounts.forms import JoinForm, SignInForm
from eegportal.accounts.models import Invitation, PasswordLink, SignInLink, User

CAME_BY_LINK = "came_by_link"


def signed_in(request: HttpRequest) -> User:
    """The user of a view that the sign-in middleware guards."""
    assert isinstance(request.user, User)
    return request.user


class SignInView(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: Any) -> HttpResponse:
        return throttle.remember_browser(super().form_valid(form), form.get_user().username)

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.wait:
            response.status_code, response["Retry-After"] = 429, form.wait
        return response


@login_not_required
@require_safe
@never_cache
def link(request: HttpRequest, secret: str) -> HttpResponse:
    if request.method == "HEAD":  # A link checker must not use the link up.
        return HttpResponse()
    if user := SignInLink.redeem(secret):
        response = _enter(request, user)
        request.session[CAME_BY_LINK] = True
        return response
    return _gone(request)


@login_not_required
@never_cache
@sensitive_post_parameters()
def join(request: HttpRequest, secret: str) -> HttpResponse:
    if not (invitation := Invitation.find(secret)):
        return _gone(request, invitation=True)
    sent = request.POST if request.method == "POST" else None
    form = JoinForm(sent, instance=User(role=invitation.role))
    if form.is_valid():
        user = form.save(commit=False)  # Hashing is slow, so it stays out of the transaction.
        try:
            with transaction.atomic():
                if not invitation.use_up():
                    return _gone(request, invitation=True)
                user.save()
        except IntegrityError:
            form.add_error("username", "Someone has just taken this name.")
        else:
            return _enter(request, user)
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


@login_not_required
@never_cache
@sensitive_post_parameters()
def reset(request: HttpRequest, secret: str) -> HttpResponse:
    if not (found := PasswordLink.find(secret)):
        return _gone(request)
    form = SetPasswordForm(found.user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/reset.html", {"form": form})
    if not found.use_up():
        return _gone(request)
    form.save(commit=False).save(update_fields=["password"])
    response = _enter(request, found.user)
    messages.success(request, "Your password is set.")
    return response


def _enter(request: HttpRequest, user: User) -> HttpResponse:
    login(request, user)
    return throttle.remember_browser(redirect("leaderboards:board"), user.username)


def _gone(request: HttpRequest, invitation: bool = False) -> HttpResponse:
    return render(request, "accounts/link_used.html", {"invitation": invitation}, status=410)
