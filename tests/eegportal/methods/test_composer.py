from html.parser import HTMLParser
from typing import get_args

import pytest
from django.http import QueryDict
from django.template.loader import render_to_string

from analysis.components import registry
from eegportal.accounts.models import User
from eegportal.methods import catalog
from eegportal.methods.forms import StepForm
from eegportal.methods.models import SavedMethod


class Controls(HTMLParser):
    """What a browser would send for a page's controls."""

    def __init__(self, page):
        super().__init__()
        self.data = QueryDict(mutable=True)
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        if tag == "select":
            self.select = has["name"]
        elif tag == "option" and "selected" in has:
            self.data[self.select] = has["value"]
        elif tag == "input" and has["type"] != "checkbox":
            self.data.appendlist(has["name"], has.get("value", ""))
        elif tag == "input" and "checked" in has:
            self.data.appendlist(has["name"], has.get("value", "on"))


def fields(response):
    return dict(Controls(response.text).data.lists())


@pytest.fixture
def clone(browser_client):
    return fields(browser_client.get("/methods/new?based_on=liang-lda"))


@pytest.fixture
def refresh(browser_client):
    return lambda data: fields(
        browser_client.post("/methods/new", data, headers={"HX-Request": "true"})
    )


def test_the_steps_of_every_preset_and_every_default_come_back_from_their_fields():
    steps = {
        (kind, each.name, str(params)): params
        for kind in get_args(registry.Kind)
        for each in registry.components(kind)
        for params in [each.complete({})]
    }
    for entry in catalog.built_in().values():
        method = entry.method
        for step in filter(None, (*method.extractors, method.reducer, method.classifier)):
            steps[step.kind, step.name, str(step.params)] = step.params
    for (kind, name, _), params in steps.items():
        shown = StepForm(kind, "step", {"name": name, "params": params})
        sent = Controls(render_to_string("methods/step_form.html", {"step": shown})).data
        form = StepForm.posted(kind, "step", sent, check=True)
        assert form.is_valid(), (name, form.errors)
        assert form.step() == {"name": name, "params": params}


def test_an_untouched_clone_is_the_preset(browser_client, clone):
    browser_client.post("/methods/new", clone)
    assert SavedMethod.objects.get().method.digest == catalog.find("liang-lda").method.digest


def test_a_new_component_gets_its_defaults_and_what_was_typed_stays(clone, refresh):
    after = refresh(clone | {"name": "Mine", "window": "3", "classifier-choice": "rbf-svm"})
    assert (after["name"], after["window"]) == (["Mine"], ["3"])
    assert after["classifier-rbf-svm-knee_threshold"] == ["on"]
    del after["classifier-rbf-svm-knee_threshold"]
    assert "classifier-rbf-svm-knee_threshold" not in refresh(after)
    assert not SavedMethod.objects.exists()


def test_extractors_are_added_last_and_the_last_one_stays(clone, refresh):
    data = clone | {"extractors": ["extractor1"]}
    assert refresh(data | {"add": "1"})["extractors"] == ["extractor1", "extractor0"]
    assert len(refresh(data | {"remove": "extractor1"})["extractors"]) == 1


def test_every_error_is_at_its_field(browser_client, clone, refresh):
    wrong = {"name": " ", "classifier-rbf-svm-c": "0", "classifier-rbf-svm-gamma": "much"}
    data = refresh(clone | {"classifier-choice": "rbf-svm"}) | wrong
    response = browser_client.post("/methods/new", data)
    for name, typed in wrong.items():
        assert f'id="id_{name}_error"' in response.text
        assert fields(response)[name] == [typed]
    assert not SavedMethod.objects.exists()


def test_the_author_edits_and_deletes_and_another_member_cannot(browser_client, clone, user):
    url = browser_client.post("/methods/new", clone | {"name": "Mine"}).url
    browser_client.post(f"{url}/edit", clone | {"name": "Renamed", "window": "256"})
    saved = SavedMethod.objects.get()
    assert (saved.slug, saved.name, saved.method.window) == ("mine", "Renamed", 256)

    browser_client.force_login(User.objects.create_user("other"))
    for act in ("edit", "delete"):
        assert browser_client.post(f"{url}/{act}", clone).status_code == 403
    browser_client.force_login(user)
    assert "Delete this method?" in browser_client.get(f"{url}/delete").text
    browser_client.post(f"{url}/delete")
    assert not SavedMethod.objects.exists()
