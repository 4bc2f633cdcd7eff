from typing import Any, get_args

from ninja import Field, Query, Router, Schema, Status
from ninja.errors import HttpError
from pydantic import BaseModel, ConfigDict

from analysis.components import registry
from analysis.errors import InputError
from analysis.methods.method import Method
from eegportal.api.auth import ApiRequest, forbidden_as_403
from eegportal.api.paging import Page, Paging
from eegportal.methods import catalog, saving
from eegportal.methods.models import SavedMethod
from eegportal.ui.text import Text

router = Router(tags=["methods"])


class MethodIn(BaseModel):
    """Give either `definition` or `based_on`."""

    model_config = ConfigDict(extra="forbid")

    name: Text
    summary: Text = ""
    definition: Method | None = None
    based_on: Text | None = Field(None, description="The slug of a method to copy.")


class MethodChange(BaseModel):
    """What is left out stays as it is."""

    model_config = ConfigDict(extra="forbid")

    name: Text | None = None
    summary: Text | None = None
    definition: Method | None = None


class MethodOut(Schema):
    slug: str
    name: str
    summary: str
    paper: str
    definition: dict[str, Any]
    created_by: str | None = Field(
        None, validation_alias="created_by.username", description="Null for a preset."
    )
    problem: str = Field("", description="Why it cannot run until it is edited, or empty.")


class ComponentOut(Schema):
    kind: registry.Kind
    name: str
    title: str
    summary: str
    parameters: dict[str, Any] = Field(description="The JSON schema of a step's `params`.")

    @staticmethod
    def resolve_parameters(component: registry.Component) -> dict[str, Any]:
        return component.schema.model_json_schema()


def _found(slug: str) -> catalog.Entry | SavedMethod:
    if found := catalog.look_up(slug):
        return found
    raise HttpError(404, f"slug: There is no method “{slug}”.")


def _editable(request: ApiRequest, slug: str) -> SavedMethod:
    with forbidden_as_403("slug"):
        return saving.editable(request.auth, _found(slug))


def _method_of(slug: str, field: str) -> Method:
    try:
        return catalog.find(slug).method
    except InputError as error:
        raise InputError(str(error), field) from None


@router.get("/methods", response=Page[MethodOut])
def list_methods(
    request: ApiRequest, paging: Query[Paging], q: Text = "", paper: Text | None = None
) -> dict[str, Any]:
    """The presets, and then the saved methods. `q` is a part of the name or slug."""
    methods: list[catalog.Entry | SavedMethod] = [*catalog.presets(), *catalog.saved()]
    named = (each for each in methods if q.casefold() in f"{each.name} {each.slug}".casefold())
    return paging.of([each for each in named if paper in (None, each.paper)])


@router.post("/methods", response={201: MethodOut})
def save_method(request: ApiRequest, body: MethodIn) -> Status[SavedMethod]:
    """The slug is made from the name, with a number if it is taken."""
    if (body.definition is None) == (body.based_on is None):
        raise InputError("Give either a definition or based_on.", "definition")
    method = body.definition or _method_of(body.based_on or "", "based_on")
    return Status(201, saving.create(request.auth, body.name, body.summary, method))


@router.get("/methods/{slug}", response=MethodOut)
def get_method(request: ApiRequest, slug: str) -> catalog.Entry | SavedMethod:
    return _found(slug)


@router.put("/methods/{slug}", response=MethodOut)
def change_method(request: ApiRequest, slug: str, body: MethodChange) -> SavedMethod:
    """For its author or an admin. The slug and past runs do not change."""
    saved = _editable(request, slug)
    return saving.update(
        saved,
        saved.name if body.name is None else body.name,
        saved.summary if body.summary is None else body.summary,
        body.definition or _method_of(slug, "definition"),
    )


@router.delete("/methods/{slug}", response={204: None})
def delete_method(request: ApiRequest, slug: str) -> Status[None]:
    """For its author or an admin. Its runs are kept."""
    _editable(request, slug).delete()
    return Status(204, None)


@router.get("/components", response=Page[ComponentOut])
def list_components(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    kinds = get_args(registry.Kind)
    return paging.of([each for kind in kinds for each in registry.components(kind)])
