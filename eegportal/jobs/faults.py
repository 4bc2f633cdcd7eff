"""Errors that are the installation's fault, and neither the user's nor the code's."""

import errno
from dataclasses import dataclass
from pathlib import Path

from botocore import exceptions as boto  # type: ignore[import-untyped]
from django import db
from django.conf import settings
from pydantic import ValidationError

from eegportal.jobs import bucket


@dataclass(frozen=True)
class Fault:
    cause: str
    """Names no host, path or account, so anyone may read it."""
    remedy: str
    status: int = 503


DISK_FULL = Fault(
    "The server's disk is full.",
    "Free some space, or raise the quota. Deleting runs and datasets gives theirs back.",
    507,
)
DISK_REFUSES = Fault(
    "The server may not read or write one of its folders.",
    "Give the folder to the user who runs the portal, and see that it is not mounted read-only.",
)
DISK_FAILS = Fault(
    "The server's disk does not answer.", "See that it is mounted, and read the system's log."
)
FILE_MISSING = Fault(
    "Files that the database refers to are missing from the storage.",
    "Set EEGPORTAL_HOME or EEGPORTAL_STORAGE to where this database's files are, on every host. "
    "If they are lost, restore a backup.",
)
DATABASE_DOWN = Fault(
    "The database cannot be reached.",
    "See that PostgreSQL runs, and that DATABASE_URL has its address, name, user and password.",
)
DATABASE_FULL = Fault("The database's disk is full.", DISK_FULL.remedy, 507)
DATABASE_BUSY = Fault(
    "Another process has kept the database locked for too long.",
    "End that process. If many people write at once, move to PostgreSQL.",
)
DATABASE_READ_ONLY = Fault(
    "The database cannot be written.",
    "Let the portal's user write the home. With PostgreSQL, name the primary in DATABASE_URL.",
)
DATABASE_UNREADABLE = Fault(
    "The database's file cannot be read.",
    "See that the home is mounted and is the portal's user's. If the file is damaged, restore a "
    "backup.",
)
NO_BUCKET = Fault(
    "The storage's bucket does not exist.", "Create it, or correct its name in EEGPORTAL_STORAGE."
)
STORE_REFUSES = Fault(
    "The object store refuses the portal's credentials.",
    "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to a key that may list, read, write and "
    "delete in the bucket.",
)
NO_CREDENTIALS = Fault("The portal has no credentials for the object store.", STORE_REFUSES.remedy)
STORE_DOWN = Fault(
    "The object store cannot be reached.",
    "See that it runs, and that EEGPORTAL_S3_ENDPOINT is its address. AWS_CA_BUNDLE names a "
    "private certificate authority.",
)
STORE_FULL = Fault("The object store is full.", "Free some space in it, or raise its quota.", 507)
STORE_FAILS = Fault(
    "The object store answers with an error.",
    "Read its log, and check EEGPORTAL_S3_ENDPOINT, AWS_DEFAULT_REGION and this host's clock.",
)

BY_ERRNO = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), DISK_FULL),
    **dict.fromkeys((errno.EACCES, errno.EROFS), DISK_REFUSES),
    **dict.fromkeys((errno.EIO, errno.ESTALE), DISK_FAILS),
}
BY_SQLITE_CODE = {
    5: DATABASE_BUSY,  # BUSY
    8: DATABASE_READ_ONLY,  # READONLY
    13: DATABASE_FULL,  # FULL
    **dict.fromkeys((10, 11, 14, 26), DATABASE_UNREADABLE),  # IOERR, CORRUPT, CANTOPEN, NOTADB
}
BY_SQLSTATE = {"53100": DATABASE_FULL, "25006": DATABASE_READ_ONLY}
LOST_CONNECTION = ("08", "25P03", "28", "3D", "53300", "57P")
BY_S3_CODE = {
    "NoSuchBucket": NO_BUCKET,
    "QuotaExceeded": STORE_FULL,  # Ceph, which sends it with 403.
    "XMinioAdminBucketQuotaExceeded": STORE_FULL,
    "RequestTimeTooSkewed": STORE_FAILS,
    **dict.fromkeys(("ExpiredToken", "InvalidToken"), STORE_REFUSES),
}
BY_S3_STATUS = {401: STORE_REFUSES, 403: STORE_REFUSES, 507: STORE_FULL}
UNREAD_FIELD = "get_attribute_error"
STORE_ERRORS = (boto.BotoCoreError, boto.ClientError)


def fault_of(error: BaseException | None) -> Fault | None:
    """What is wrong with the installation, if that is why ``error`` was raised."""
    if error is None:
        return None
    if isinstance(error, db.Error):
        return _of_database(error)
    if isinstance(error, ValidationError):
        return _of_answer(error)
    if isinstance(error, STORE_ERRORS):
        return _of_store(error)
    if isinstance(error, FileNotFoundError):
        return _of_missing(error)
    if isinstance(error, OSError) and error.errno in BY_ERRNO:
        return BY_ERRNO[error.errno]
    # A download that boto3 gives up keeps its reason in ``last_exception``.
    return fault_of(error.__cause__ or getattr(error, "last_exception", None))


def is_outage(error: BaseException) -> bool:
    """Whether the database broke off. A commit may then have gone through all the same."""
    broke = isinstance(error, db.OperationalError | db.InterfaceError)
    return broke or fault_of(error) is DATABASE_DOWN


def _of_database(error: db.Error) -> Fault | None:
    if code := getattr(error.__cause__, "sqlite_errorcode", None):
        return BY_SQLITE_CODE.get(code & 0xFF)
    if state := getattr(error.__cause__, "sqlstate", None):
        return DATABASE_DOWN if state.startswith(LOST_CONNECTION) else BY_SQLSTATE.get(state)
    # No server has answered, so there is no code.
    return DATABASE_DOWN if isinstance(error, db.OperationalError | db.InterfaceError) else None


def _of_answer(error: ValidationError) -> Fault | None:
    """Of what is raised while an answer's fields are read, Pydantic keeps only the words."""
    words = (each["ctx"]["error"] for each in error.errors() if each["type"] == UNREAD_FIELD)
    broke = any(each.startswith(("OperationalError:", "InterfaceError:")) for each in words)
    return DATABASE_DOWN if broke and db.connection.vendor == "postgresql" else None


def _of_store(error: Exception) -> Fault | None:
    if isinstance(error, boto.ClientError):
        code = error.response.get("Error", {}).get("Code", "")
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
        return BY_S3_CODE.get(code) or BY_S3_STATUS.get(status, STORE_FAILS)
    if isinstance(error, boto.NoCredentialsError | boto.PartialCredentialsError):
        return NO_CREDENTIALS
    return STORE_DOWN if isinstance(error, boto.ConnectionError | boto.HTTPClientError) else None


def _of_missing(error: FileNotFoundError) -> Fault | None:
    if "No usable temporary directory" in str(error):  # tempfile could write in none.
        return DISK_FULL
    if not bucket.in_use():
        folder = settings.STORAGES["default"]["OPTIONS"]["location"]
        return FILE_MISSING if Path(str(error.filename)).is_relative_to(folder) else None
    if not isinstance(error.__context__, boto.ClientError):
        return None
    try:
        bucket.probe()
    except STORE_ERRORS as reason:
        return _of_store(reason)
    return FILE_MISSING
