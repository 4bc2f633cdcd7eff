from datetime import datetime
from typing import Annotated, Any, Literal

from django.http import HttpResponse, StreamingHttpResponse
from ninja import (
    Field,
    File,
    FilterLookup,
    FilterSchema,
    Form,
    Query,
    Router,
    Schema,
    Status,
    UploadedFile,
)
from ninja.errors import HttpError
from pydantic import ConfigDict, TypeAdapter, ValidationError

from analysis.errors import InputError
from analysis.readers import Options
from eegportal.accounts.models import Role
from eegportal.api.auth import ApiRequest, Bearer
from eegportal.api.paging import Cursor, Page, Paging
from eegportal.api.schema import files
from eegportal.datasets import acts, contents, create, npz, tables
from eegportal.datasets.choices import Choices
from eegportal.datasets.models import Dataset, Import
from eegportal.ui.tables import Format
from eegportal.ui.text import Id, Text

router = Router(tags=["datasets"])

# The schema names an enum by its class, and a job's is called Status too.
DatasetStatus = Literal["importing", "ready", "failed"]
DatasetKind = Literal["segments", "recordings"]


class DatasetIn(Options):
    name: Text | None = Field(None, description="By default, the first file's.")
    description: Text = ""
    citation: Text = ""
    class_names: Text = Field("{}", description='New names, as JSON: `{"1": "ictal"}`.')
    preview: bool = Field(False, description="Wait for a confirmation at `/datasets/{id}/import`.")


class FolderIn(Options):
    path: Text = Field(description="A folder or file within `EEGPORTAL_IMPORT_FOLDERS`.")
    name: Text | None = Field(None, description="By default, the folder's.")
    description: Text = ""
    citation: Text = ""
    class_names: dict[str, Text] = Field({}, description="New names, by the old ones.")
    preview: bool = Field(False, description="Wait for a confirmation at `/datasets/{id}/import`.")


class DatasetFilter(FilterSchema):
    q: Annotated[Text | None, FilterLookup("name__icontains")] = None
    author: Annotated[Text | None, FilterLookup("created_by__username")] = None
    status: DatasetStatus | None = None
    kind: DatasetKind | None = None


class DetailsIn(Schema):
    model_config = ConfigDict(extra="forbid")

    name: Text | None = None
    description: Text | None = None
    citation: Text | None = None


class ChoicesIn(Schema):
    model_config = ConfigDict(extra="forbid")

    options: dict[str, Any] = Field({}, description="Those to change. Null takes one back.")
    class_names: dict[str, Text] | None = Field(None, description="Replaces the earlier ones.")
    confirm: bool = Field(False, description="Store the dataset, and do not preview it again.")


class ImportOut(Schema):
    step: Literal["previewing", "review", "storing"]
    stage: str
    progress: float
    error: str
    error_field: str = Field(description="The option that settles the error.")
    options: dict[str, Any]
    class_names: dict[str, str]
    settings: dict[str, Any] = Field(description="The options that apply: `value` and `choices`.")
    preview: dict[str, Any] | None


class DatasetOut(Schema):
    id: int
    name: str
    kind: DatasetKind
    status: DatasetStatus
    error: str
    description: str
    citation: str
    synthetic: bool
    segments: int | None
    samples: int | None
    sampling_rate: float | None
    classes: dict[str, int]
    digest: str
    ignored: list[str]
    notes: list[str]
    audit: dict[str, int | float] = Field(description="Groups, duplicates and siblings found.")
    created_by: str = Field(validation_alias="created_by.username")
    created_at: datetime
    subjects: list[str] | None = Field(description="Of a corpus, as are the next three.")
    channels: list[str] | None
    hours: float | None
    seizures: int | None
    preparation: dict[str, str | float | None] = Field(description="Its montage and filters.")

    @staticmethod
    def resolve_subjects(dataset: Dataset) -> Any:
        return dataset.contents.get("subjects")

    @staticmethod
    def resolve_channels(dataset: Dataset) -> Any:
        return dataset.contents.get("channels")

    @staticmethod
    def resolve_hours(dataset: Dataset) -> Any:
        return dataset.contents.get("hours")

    @staticmethod
    def resolve_seizures(dataset: Dataset) -> Any:
        return dataset.contents.get("seizures")


class CorpusRecordingOut(Schema):
    name: str
    subject: str
    seconds: float
    seizures: list[tuple[float, float]] = Field(description="Onset and end, in seconds.")
    channels: list[str]
    stretches: list[tuple[float, int]] = Field(
        description="The onset in seconds and the samples of each part without a gap."
    )


class RecordingPaging(Paging):
    limit: int = Field(10_000, ge=1, le=10_000)


def find_dataset(pk: int) -> Dataset:
    if dataset := Dataset.objects.resolve(pk):
        return dataset
    raise HttpError(404, f"id: There is no dataset {pk}.")


def named_dataset(pk: int) -> Dataset:
    """The dataset that a request's ``dataset`` field names."""
    if dataset := Dataset.objects.resolve(pk):
        return dataset
    raise InputError(f"There is no dataset {pk}.", "dataset")


@router.post("", response={201: DatasetOut})
def upload_dataset(
    request: ApiRequest, details: Form[DatasetIn], file: File[list[UploadedFile]]
) -> Status[Dataset]:
    """Start an import. Poll the dataset until its `status` is `ready` or `failed`."""
    if unknown := request.POST.keys() - DatasetIn.model_fields.keys():
        raise InputError("There is no such option.", min(unknown))
    try:
        names = TypeAdapter(dict[str, str]).validate_json(details.class_names)
    except ValidationError as error:
        raise InputError('Give JSON such as {"1": "ictal"}.', "class_names") from error
    choices = Choices.of(details.model_dump(include=set(Options.model_fields)), names)
    rest = details.model_dump(include={"name", "description", "citation", "preview"})
    return Status(201, create.upload(request.auth, file, choices, **rest))


@router.post("/folder", response={201: DatasetOut}, auth=Bearer(Role.ADMIN))
def import_folder(request: ApiRequest, body: FolderIn) -> Status[Dataset]:
    """As an upload, of files on the server. They are read where they are, and never changed."""
    choices = Choices.of(body.model_dump(include=set(Options.model_fields)), body.class_names)
    rest = body.model_dump(include={"name", "description", "citation", "preview"})
    return Status(201, create.from_server(request.auth, body.path, choices, **rest))


@router.get("", response=Page[DatasetOut])
def list_datasets(
    request: ApiRequest,
    filters: Query[DatasetFilter],
    paging: Query[Cursor],
    format: Format = "json",
) -> dict[str, Any] | HttpResponse:
    acts.discard_abandoned()
    found = paging.within(filters.filter(Dataset.objects.listed().select_related("created_by")))
    return paging.of(found) if format == "json" else tables.datasets(found).response(format)


@router.get("/{int:id}", response=DatasetOut)
def get_dataset(request: ApiRequest, id: Id) -> Dataset:
    """For data that had been uploaded before, this is the earlier dataset."""
    return find_dataset(id)


@router.get("/{int:id}/segments")
def get_segments(request: ApiRequest, id: Id, format: Format = "json") -> HttpResponse:
    """Each segment's class, subject, recording and group, its duplicate and its closest sibling."""
    return tables.segments(_ready(id)).response(format)


@router.get("/{int:id}/recordings", response=Page[CorpusRecordingOut])
def list_recordings(
    request: ApiRequest, id: Id, paging: Query[RecordingPaging], format: Format = "json"
) -> dict[str, Any] | HttpResponse:
    """Of a corpus, by subject and then in the order in which they were made."""
    dataset = _ready(id, Dataset.Kind.RECORDINGS)
    if format != "json":
        return tables.recordings(dataset).response(format)
    return paging.of(contents.in_order(dataset.corpus()))


@router.get("/{int:id}/download", openapi_extra=files("application/octet-stream"))
def download_dataset(request: ApiRequest, id: Id) -> StreamingHttpResponse:
    """An NPZ of `signals`, `labels`, `names`, `subjects`, `recordings` and `sampling_rate`."""
    return npz.response(_ready(id))


@router.patch("/{int:id}", response=DatasetOut)
def edit_dataset(request: ApiRequest, id: Id, body: DetailsIn) -> Dataset:
    dataset = _itself(id)
    acts.edit(request.auth, dataset, **body.model_dump(exclude_none=True))
    return dataset


@router.delete("/{int:id}", response={204: None})
def delete_dataset(request: ApiRequest, id: Id, with_runs: bool = False) -> Status[None]:
    """A dataset that has runs or sweeps needs `with_runs=true`, which deletes them too."""
    acts.delete(request.auth, _itself(id), with_runs)
    return Status(204, None)


@router.get("/{int:id}/import", response=ImportOut)
def get_import(request: ApiRequest, id: Id) -> Import:
    """Progress and, once `step` is `review`, the preview or the error."""
    dataset = find_dataset(id)
    if dataset.status != Dataset.Status.IMPORTING:
        raise HttpError(409, f"status: The import has ended, and the dataset is {dataset.status}.")
    return dataset.import_job


@router.post("/{int:id}/import", response={202: ImportOut})
def correct_import(request: ApiRequest, id: Id, body: ChoicesIn) -> Status[Import]:
    """Read the uploaded files again: for another preview or, with `confirm`, to store them."""
    job = get_import(request, id)
    names = job.class_names if body.class_names is None else body.class_names
    choices = Choices.of(job.options | body.options, names)
    acts.read_again(request.auth, job.dataset, choices, body.confirm)
    job.refresh_from_db()
    return Status(202, job)


@router.post("/{int:id}/import/cancel", response=DatasetOut)
def cancel_import(request: ApiRequest, id: Id) -> Dataset:
    """Stop the worker. An import that began with `preview` keeps its files."""
    dataset = find_dataset(id)
    acts.cancel(request.auth, dataset)
    return dataset


@router.delete("/{int:id}/import", response=DatasetOut)
def discard_import(request: ApiRequest, id: Id) -> Dataset:
    """Delete the uploaded files, but never a folder on the server. The dataset is then `failed`."""
    dataset = find_dataset(id)
    acts.discard(request.auth, dataset)
    return dataset


def _ready(id: int, kind: str = Dataset.Kind.SEGMENTS) -> Dataset:
    dataset = find_dataset(id)
    if dataset.status != Dataset.Status.READY:
        raise HttpError(409, f"status: Dataset {id} has no {kind}, as it is {dataset.status}.")
    if dataset.kind != kind:
        raise HttpError(409, f"kind: Dataset {id} holds {dataset.kind}, and not {kind}.")
    return dataset


def _itself(id: int) -> Dataset:
    """Tidying up after a second upload must not change or delete the first."""
    dataset = find_dataset(id)
    if dataset.pk != id:
        raise HttpError(409, f"id: Upload {id} only points to dataset {dataset.pk}. Use that id.")
    return dataset
