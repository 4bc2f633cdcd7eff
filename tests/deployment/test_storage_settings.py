import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from eegportal.settings.storage import _database_at, _storage


def refusal(parse, text):
    with pytest.raises(ImproperlyConfigured) as raised:
        parse(text)
    assert "hunter" not in "".join(traceback.format_exception(raised.value))
    return str(raised.value)


@pytest.mark.parametrize(
    "url",
    [
        "portal:hunter2@db/portal",
        "postgress://portal:hunter2@db/portal",
        "mysql://portal:hunter2@db/portal",
        "postgres://portal:hunter/2@db/portal",
        "postgres://portal:2/hunter@db/portal",
        "postgres://portal:hunter#2@db/portal",
        "postgres://portal:hunter2@db:port/portal",
        "postgres://portal:hunter2@db",
    ],
)
def test_a_malformed_database_address_is_refused_without_its_password(url):
    assert refusal(_database_at, url).startswith("DATABASE_URL must look like postgres://")


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgresql://me:a%2Fb@db:6432/eeg", {"PASSWORD": "a/b", "PORT": 6432, "NAME": "eeg"}),
        ("postgres://%2Frun%2Fpostgresql/eeg", {"HOST": "/run/postgresql"}),
        ("postgres://db/eeg?connect_timeout=60", {"OPTIONS": {"connect_timeout": 60}}),
        ("sqlite:////srv/eeg.db", {"NAME": "/srv/eeg.db"}),
    ],
)
def test_a_sound_database_address_is_taken(url, expected):
    assert expected.items() <= _database_at(url).items()


@pytest.mark.parametrize(
    "place", ["s3://", "s3:/lab", "gs://lab", "s3://my lab", "s3://key:hunter2@lab", "~no-one/eeg"]
)
def test_a_malformed_storage_is_refused_without_its_password(place):
    assert refusal(_storage, place).startswith("EEGPORTAL_STORAGE must be a folder or s3://")


def test_an_endpoint_without_a_scheme_is_refused(monkeypatch):
    monkeypatch.setenv("EEGPORTAL_S3_ENDPOINT", "127.0.0.1:9000")
    assert refusal(_storage, "s3://lab").startswith("EEGPORTAL_S3_ENDPOINT must be")


@pytest.mark.parametrize("asked", [False, True])
def test_checksums_are_sent_only_if_asked_for(store, use_storage, monkeypatch, asked):
    monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", "when_supported" if asked else "")
    use_storage("s3://lab/portal", store.url)
    default_storage.save("signals.npy", ContentFile(b"samples"))
    with default_storage.open("signals.npy") as file:
        file.read()
    assert "authorization" in store.headers
    assert any("checksum" in name for name in store.headers) == asked
