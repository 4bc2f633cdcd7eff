"""What a user chose about an import, checked and applied in one way for page, API and command."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from analysis.components import refusals
from analysis.data.corpus import Preparation
from analysis.errors import InputError
from analysis.readers import Options, corpus, parse
from analysis.readers.parsed import Parsed, Progress
from eegportal.ui.text import clean_name

FILTERS = {"highpass", "lowpass", "notch"}


@dataclass(frozen=True)
class Option:
    """A field of `Options`, as forms and flags need it."""

    title: str
    description: str
    type: str
    """As JSON Schema names it."""
    choices: Sequence[Any]
    default: Any


def described_options() -> dict[str, Option]:
    """Every option, the general ones first."""
    schemas = Options.model_json_schema()["properties"]
    described = {}
    for name in dict.fromkeys([*Options.__annotations__, *schemas]):
        schema = schemas[name]
        shape = schema.get("anyOf", [schema])[0]
        described[name] = Option(
            schema["title"],
            schema.get("description", ""),
            shape.get("type", "string"),
            shape.get("enum", ()),
            schema.get("default"),
        )
    return described


@dataclass(frozen=True)
class Choices:
    options: Options
    class_names: dict[str, str]
    """From a class's name in the files to its new one."""

    @classmethod
    def of(cls, options: Mapping[str, Any], class_names: Mapping[str, str] | None = None) -> Self:
        """An option that is None is left to its default."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if isinstance(value, str) and "\0" in value:
                raise InputError("Control characters are not allowed.", name)
        try:
            checked = Options.model_validate(given)
        except ValidationError as error:
            first = error.errors()[0]
            cause = refusals.cause(first)
            if first["type"] == "extra_forbidden":
                cause = "There is no such option."
            raise InputError(cause, str(first["loc"][0]) if first["loc"] else None) from error
        names = {old: clean_name(new, "class_names") for old, new in (class_names or {}).items()}
        if any("\0" in old for old in names):
            raise InputError("Control characters are not allowed.", "class_names")
        return cls(checked, {old: new for old, new in names.items() if old != new})

    def as_fields(self) -> dict[str, Any]:
        options = self.options.model_dump(exclude_defaults=True)
        return {"options": options, "class_names": self.class_names}

    def parse(self, paths: Sequence[Path], on_progress: Progress = lambda done: None) -> Parsed:
        return self.rename(parse(paths, self.options, on_progress))

    @property
    def continuous(self) -> bool:
        return self.options.layout == "continuous"

    @property
    def corpus_options(self) -> Options:
        if self.class_names:
            raise InputError("Whole recordings have no classes to rename.", "class_names")
        return self.options

    def opened(self, paths: Sequence[Path]) -> AbstractContextManager[corpus.ParsedCorpus]:
        return corpus.opened(paths, self.corpus_options)

    def preparation(self, parsed: Parsed) -> dict[str, Any]:
        """The filters that segments went through. Only recordings are filtered."""
        if parsed.settings["layout"].value != "recordings":
            return {}
        return asdict(Preparation(**self.options.model_dump(include=FILTERS)))

    def rename(self, parsed: Parsed) -> Parsed:
        """Classes that get one name become one class."""
        if not self.class_names:
            return parsed
        labels = [str(label) for label in parsed.labels]
        if missing := self.class_names.keys() - set(labels):
            raise InputError(f"There is no class “{min(missing)}” to rename.", "class_names")
        changes = ", ".join(f"“{old}” to “{new}”" for old, new in self.class_names.items())
        return replace(
            parsed,
            labels=[self.class_names.get(label, label) for label in labels],
            notes=[*parsed.notes, f"Renamed {changes}."],
        )
