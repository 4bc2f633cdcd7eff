"""Asking before the runs of a list are cancelled."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.runs.cancellation import Cancellation
from eegportal.runs.filter_form import FilterForm
from eegportal.runs.views.deletion import sample


class Confirmation(forms.Form):
    """Runs end while the question is open, so it is not put again whenever the list changes."""

    newest = forms.IntegerField()
    """Of the runs that were shown. Any that is submitted later goes on."""


@needs(Role.MEMBER)
def cancel_matching(request: HttpRequest) -> HttpResponse:
    cancellation = Cancellation.of(signed_in(request), FilterForm(request.GET).runs())
    back = f"{reverse('runs:list')}?{request.GET.urlencode()}"
    if not (confirmed := Confirmation(request.POST)).is_valid():
        context = {"cancellation": cancellation, "back": back, **sample(cancellation.ids)}
        return render(request, "runs/cancel.html", context)
    count = cancellation.perform(up_to=confirmed.cleaned_data["newest"])
    said = f"{count:,} run{pluralize(count, ' was,s were')} cancelled."
    if others := cancellation.not_theirs:
        said += f" {others:,} {pluralize(others, 'is,are')} not yours, and will go on."
    messages.info(request, said)
    return redirect(back)
