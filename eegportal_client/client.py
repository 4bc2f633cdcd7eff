"""The calls to a portal."""

import io
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self, cast

import httpx
import numpy as np

from eegportal_client.board import Board
from eegportal_client.recordings import Interval, Recording, RecordingFold, Samples, events_zip
from eegportal_client.records import Address, Cancelled, Leaderboard, Run

PAGE = 1000
VALUES = 2**23
"""Samples times channels in one request."""


class PortalError(Exception):
    """The portal refused a request. ``detail`` is its own account of the field and the cause."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail)
        self.status, self.detail = status, detail

    def __str__(self) -> str:
        return f"{self.detail} (HTTP {self.status})"


class RunFailed(Exception):
    """A run that was waited for ended without results."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.run = run

    def __str__(self) -> str:
        ending = (
            f"failed: {self.run['error']}" if self.run["status"] == "failed" else "was cancelled."
        )
        return f"Run {self.run['id']} {ending}"


class Client:
    """``url`` and ``token`` default to ``EEGPORTAL_URL`` and ``EEGPORTAL_TOKEN``.

    Further keywords go to `httpx.Client`. Wherever a board is named, ``task`` and ``protocol``
    default to the portal's: every class on its own, under `grouped`. On a corpus, ``train_on``
    names another to train on, and implies `transfer`.
    """

    def __init__(self, url: str | None = None, token: str | None = None, **options: Any) -> None:
        url, token = (
            url or os.environ.get("EEGPORTAL_URL"),
            token or os.environ.get("EEGPORTAL_TOKEN"),
        )
        if not url or not token:
            raise ValueError("Give a url and a token, or set EEGPORTAL_URL and EEGPORTAL_TOKEN.")
        base = f"{url.rstrip('/').removesuffix('/api/v1')}/api/v1"
        self._http = httpx.Client(base_url=base, **{"timeout": 120, **options})
        self._http.headers["Authorization"] = f"Bearer {token.strip()}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def evaluate(
        self,
        estimator: Any,
        dataset: int,
        *,
        name: str,
        task: str | None = None,
        protocol: str | None = None,
        seed: int = 0,
        description: str | None = None,
        tags: Sequence[str] = (),
    ) -> Run:
        """Cross-validate a scikit-learn classifier of raw segments here, and have it ranked."""
        from eegportal_client.estimators import predictions_csv  # Only this needs scikit-learn.

        board = self.board(dataset, task=task, protocol=protocol, seed=seed)
        described = repr(estimator)[:5000] if description is None else description
        predictions = predictions_csv(estimator, board)
        return self.upload(
            predictions, **board.address, name=name, description=described, tags=tags
        )

    def board(
        self, dataset: int, *, task: str | None = None, protocol: str | None = None, seed: int = 0
    ) -> Board:
        """Download a board's segments and folds."""
        found = self._get("/board", dataset=dataset, task=task, protocol=protocol, seed=seed).json()
        address = cast(Address, {part: found[part] for part in Address.__annotations__})
        segments = self._get("/board/segments", format="npz", **address).content
        folds = self._get("/board/folds", format="json", **address).json()
        return Board.read(address, io.BytesIO(segments), folds)

    def recordings(self, dataset: int) -> list[Recording]:
        """A corpus's, with their seizures. `samples` fetches their signals."""
        return [
            Recording(
                dataset,
                each["name"],
                each["subject"],
                0,
                each["seconds"],
                tuple((onset, end) for onset, end in each["seizures"]),
            )
            for each in self._all(f"/datasets/{dataset}/recordings")["items"]
        ]

    def samples(self, recording: Recording, channels: Sequence[str] = ()) -> Samples:
        """Of all channels or of some. ``recording.part(start, end)`` limits the time."""
        corpus = self._get(f"/datasets/{recording.dataset}").json()
        channels = _listed(channels)
        step = max(1, VALUES // len(channels or corpus["channels"]) // corpus["sampling_rate"])
        blocks: list[Any] = []
        start = recording.start
        while not blocks or start < recording.end:
            end = min(start + step, recording.end)
            query = {"recording": recording.name, "start": start, "end": end, "channel": channels}
            content = self._get(f"/datasets/{recording.dataset}/samples", **query).content
            with np.load(io.BytesIO(content)) as stored:
                blocks.append(stored["signals"])
                names, start = stored["channels"].tolist(), end
        return Samples(np.hstack(blocks), names, corpus["sampling_rate"], recording.start)

    def folds(
        self,
        dataset: int,
        *,
        protocol: str | None = None,
        seed: int = 0,
        train_on: int | None = None,
    ) -> list[RecordingFold]:
        """The recordings, or the parts of them, that each fold of a corpus trains on and tests."""
        known = {
            (each.dataset, each.name): each
            for corpus in {dataset, train_on or dataset}
            for each in self.recordings(corpus)
        }
        query = _given(dataset=dataset, protocol=protocol, seed=seed, train_on=train_on)
        folds: dict[int, RecordingFold] = {}
        for row in self._get("/board/folds", format="json", **query).json():
            fold = folds.setdefault(row["fold"], RecordingFold(row["fold"], [], []))
            part = known[row["dataset"], row["recording"]].part(row["start"], row["end"])
            (fold.train if row["role"] == "train" else fold.test).append(part)
        return list(folds.values())

    def upload_events(
        self,
        events: Mapping[str, Iterable[Interval]],
        dataset: int,
        *,
        name: str,
        protocol: str | None = None,
        seed: int = 0,
        train_on: int | None = None,
        description: str = "",
        tags: Sequence[str] = (),
    ) -> Run:
        """Have a detector scored: (onset, end) in seconds, by each tested recording's name."""
        board = _given(dataset=dataset, protocol=protocol, seed=seed, train_on=train_on)
        content = events_zip(events, self._get("/board/folds", format="json", **board).json())
        return self.upload(content, **board, name=name, description=description, tags=tags)

    def events(self, run: Run | int) -> bytes:
        """A corpus run's events, as a zip of SzCORE's files."""
        return self._get(f"/runs/{_id(run)}/events.zip").content

    def upload(
        self,
        predictions: bytes | str | os.PathLike[str],
        dataset: int,
        *,
        name: str,
        task: str | None = None,
        protocol: str | None = None,
        seed: int = 0,
        description: str = "",
        tags: Sequence[str] = (),
        train_on: int | None = None,
    ) -> Run:
        """Have a file scored, by path or as bytes: a CSV of predictions, or a zip of events."""
        content = predictions if isinstance(predictions, bytes) else Path(predictions).read_bytes()
        fields = _given(dataset=dataset, task=task, protocol=protocol, seed=seed, train_on=train_on)
        fields |= {"name": name, "description": description, "tags": _listed(tags)}
        file = {"file": ("upload", content)}
        return cast(Run, self._send("POST", "/runs/external", data=fields, files=file).json())

    def submit(
        self,
        method: str,
        dataset: int,
        *,
        task: str | None = None,
        protocol: str | None = None,
        seed: int = 0,
        name: str = "",
        tags: Sequence[str] = (),
        train_on: int | None = None,
    ) -> Run:
        """Queue one of the portal's methods, by its slug."""
        body = _given(method=method, dataset=dataset, task=task, protocol=protocol, seed=seed)
        body |= _given(name=name, tags=_listed(tags), train_on=train_on)
        return cast(Run, self._send("POST", "/runs", json=body).json())

    def run(self, run: Run | int) -> Run:
        """A run as it is now, with its results if it has any."""
        return cast(Run, self._get(f"/runs/{_id(run)}").json())

    def wait(self, run: Run | int, timeout: float | None = None) -> Run:
        """The run once it has succeeded. Else `RunFailed`, or `TimeoutError` after the seconds."""
        started, pause = time.monotonic(), 0.1
        while (found := self.run(run))["status"] in ("queued", "running"):
            if timeout is not None and time.monotonic() - started >= timeout:
                raise TimeoutError(f"Run {found['id']} is still {found['status']}.")
            time.sleep(pause)
            pause = min(1.5 * pause, 2)
        if found["status"] != "succeeded":
            raise RunFailed(found)
        return found

    def cancel_matching(self, **filters: str | int | bool) -> Cancelled:
        """Cancel the queued and running runs that match, as in ``cancel_matching(tag="draft")``.

        The filters are those of ``GET /runs``. With none, all runs match. Other people's go on,
        unless you are an admin.
        """
        return cast(Cancelled, self._send("POST", "/runs/cancel", params=filters).json())

    def table(self, run: Run | int, key: str = "predictions") -> list[dict[str, Any]]:
        """A finished run's `predictions`, `scores`, `classes`, `folds`, `confusion` or `roc`."""
        return list(self._get(f"/runs/{_id(run)}/tables/{key}").json())

    def leaderboard(
        self,
        dataset: int,
        *,
        task: str | None = None,
        protocol: str | None = None,
        seed: int = 0,
        sort: str | None = None,
        train_on: int | None = None,
    ) -> Leaderboard:
        """The verdict and all rows, best first: by accuracy, or on a corpus by event F1."""
        query = _given(dataset=dataset, task=task, protocol=protocol, seed=seed, sort=sort)
        return cast(Leaderboard, self._all("/leaderboard", train_on=train_on, **query))

    def _all(self, route: str, **query: Any) -> Any:
        """The first page, with the items of all."""
        first = self._get(route, limit=PAGE, **query).json()
        for offset in range(PAGE, first["count"], PAGE):
            first["items"] += self._get(route, limit=PAGE, offset=offset, **query).json()["items"]
        return first

    def _get(self, route: str, **query: Any) -> httpx.Response:
        return self._send("GET", route, params=_given(**query))

    def _send(self, verb: str, route: str, **request: Any) -> httpx.Response:
        response = self._http.request(verb, route, **request)
        if response.is_success:
            return response
        try:
            detail = str(response.json()["detail"])
        except (ValueError, KeyError, TypeError):  # A proxy's page, or not a portal at all.
            detail = f"{response.url} answered “{response.reason_phrase}”."
        raise PortalError(response.status_code, detail)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _listed(tags: Sequence[str]) -> list[str]:
    return [tags] if isinstance(tags, str) else list(tags)


def _id(run: Run | int) -> int:
    return run["id"] if isinstance(run, dict) else run
