"""The object store, if the storage is one: its keys, and whether it works."""

import os
import uuid
from functools import lru_cache
from typing import Any

from django.core.files.storage import storages


def in_use() -> bool:
    return hasattr(storages["default"], "bucket_name")


def key(name: str) -> str:
    store: Any = storages["default"]
    return f"{store.location}/{name}" if store.location else name


def probe(*, write: bool = False) -> None:
    """Raises what botocore raises. Only a listing tells a missing bucket from a missing file."""
    store: Any = storages["default"]
    client = _client(store, os.getpid())
    client.list_objects(Bucket=store.bucket_name, Prefix=key(""), MaxKeys=1)
    if write:
        draft = {"Bucket": store.bucket_name, "Key": key(f".draft-{uuid.uuid4().hex}.part")}
        client.put_object(**draft, Body=b"probe")
        try:
            client.get_object(**draft)["Body"].read()
        finally:
            client.delete_object(**draft)


@lru_cache(maxsize=1)
def _client(store: Any, process: int) -> Any:
    """Less patient than transfers need. One a process, as a child must not share sockets."""
    # Slow to import, and most portals have no bucket.
    from botocore.config import Config  # type: ignore[import-untyped]

    hurried = Config(connect_timeout=2, read_timeout=3, retries={"total_max_attempts": 1})
    return type(store)(
        endpoint_url=store.endpoint_url, client_config=store.client_config.merge(hurried)
    ).connection.meta.client
