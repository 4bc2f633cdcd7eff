from collections.abc import Callable
from functools import partial
from typing import get_args

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from analysis.catalog.presets import families
from analysis.components import registry
from analysis.methods.method import Method
from analysis.papers import papers
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import signed_in
from eegportal.methods import catalog, saving
from eegportal.methods.forms import MethodForm
from eegportal.methods.models import NAME_LENGTH, SavedMethod
from eegportal.methods.parameters import parameters
from eegportal.ui.forms import errors_on


def _found(slug: str) -> catalog.Entry | SavedMethod:
    if found := catalog.look_up(slug):
        return found
    raise Http404


def method_list(request: HttpRequest) -> HttpResponse:
    context = {"families": families().values(), "saved": catalog.saved()}
    return render(request, "methods/list.html", context)


def components(request: HttpRequest) -> HttpResponse:
    kinds = {
        kind: [(each, parameters(each)) for each in registry.components(kind)]
        for kind in get_args(registry.Kind)
    }
    return render(request, "methods/components.html", {"kinds": kinds})


def detail(request: HttpRequest, slug: str) -> HttpResponse:
    found = _found(slug)
    context = {
        "entry": found,
        "paper": papers().get(found.paper),
        "editable": isinstance(found, SavedMethod) and found.editable_by(signed_in(request)),
    }
    return render(request, "methods/detail.html", context)


@needs(Role.MEMBER)
def new(request: HttpRequest) -> HttpResponse:
    if slug := request.GET.get("based_on"):
        source = _found(slug)
        start = MethodForm.showing(f"Copy of {source.name}"[:NAME_LENGTH], "", source.definition)
    else:
        start = MethodForm.showing("", "", {})
    return _compose(request, start, partial(saving.create, signed_in(request)))


@needs(Role.MEMBER)
def edit(request: HttpRequest, slug: str) -> HttpResponse:
    saved = saving.editable(signed_in(request), _found(slug))
    start = MethodForm.showing(saved.name, saved.summary, saved.definition)
    return _compose(request, start, partial(saving.update, saved), saved)


def _compose(
    request: HttpRequest,
    form: MethodForm,
    save: Callable[[str, str, Method], SavedMethod],
    editing: SavedMethod | None = None,
) -> HttpResponse:
    """htmx posts the form to get other fields. Only the browser's own post saves it."""
    if request.method == "POST":
        form = MethodForm.posted(request.POST, check="HX-Request" not in request.headers)
    if form.is_valid():
        with errors_on(form):
            saved = save(form.cleaned_data["name"], form.cleaned_data["summary"], form.method())
            messages.success(request, f"“{saved}” is saved.")
            return redirect(saved)
    return render(request, "methods/compose.html", {"form": form, "editing": editing})


@needs(Role.MEMBER)
def delete(request: HttpRequest, slug: str) -> HttpResponse:
    saved = saving.editable(signed_in(request), _found(slug))
    if request.method != "POST":
        return render(request, "methods/delete.html", {"entry": saved})
    saved.delete()
    messages.success(request, f"“{saved}” is deleted. Its runs are kept.")
    return redirect("methods:list")
