from unittest.mock import Mock, PropertyMock

import dj_database_url
import pytest
from django.db import Error, OperationalError, transaction
from django.db.utils import ConnectionHandler

from eegportal.datasets.models import Dataset
from eegportal.jobs import database, faults, lease
from tests import services


@pytest.fixture
def use(monkeypatch, django_db_blocker):
    """Points the module under test at the database of an address."""
    opened = []

    def use(url):
        opened.append(ConnectionHandler({"default": dj_database_url.parse(url)})["default"])
        monkeypatch.setattr(database, "connection", opened[-1])
        database.identity.cache_clear()
        return opened[-1]

    with django_db_blocker.unblock():
        yield use
        for connection in opened:
            connection.close()
    database.identity.cache_clear()


@pytest.fixture(scope="module")
def another():
    server = services.Postgres()
    yield server
    server.remove()


def test_a_server_that_comes_up_later_is_waited_for(use, another):
    connection, said = use(another.new_database()), []
    another.stop()

    def start(text):
        said.append(text)
        another.start()

    database.wait_for_postgres(start)
    assert connection.is_usable()
    assert len(said) == 1
    assert f"port {another.port} failed: Connection refused" in said[0]


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("//portal@", "//guest:wrong@", "password authentication failed"),
        ("/portal_", "/typo_", "does not exist"),
        ("?", "?sslmode=require", "does not support SSL"),
    ],
)
def test_a_server_that_turns_us_away_is_not_waited_for(use, postgres, right, wrong, cause):
    use(f"{postgres.new_database()}?".replace(right, wrong))
    with pytest.raises(OperationalError, match=cause):
        database.wait_for_postgres(pytest.fail)


def test_a_database_has_one_identity_by_any_address_and_shares_it_with_none(use, postgres, another):
    def identity(url):
        use(url)
        return database.identity()

    url = postgres.new_database()
    assert identity(url) == identity(url.replace("127.0.0.1", "localhost"))
    namesakes = [
        f"postgres://portal@127.0.0.1:{each.port}/postgres" for each in (postgres, another)
    ]
    urls = [url, *namesakes, "sqlite:////one/portal.sqlite3", "sqlite:////two/portal.sqlite3"]
    assert len(set(map(identity, urls))) == len(urls)


@pytest.mark.parametrize("revoked", [False, True])
def test_a_user_without_privileges_gets_the_same_identity_as_any_other(use, another, revoked):
    url, name = another.new_database(), f"plain_{revoked}".lower()
    with use(url).cursor() as cursor:
        cursor.execute(f"CREATE USER {name} PASSWORD 'word'")
        if revoked:
            cursor.execute("REVOKE EXECUTE ON FUNCTION pg_control_system FROM PUBLIC")
    superusers = database.identity()
    use(url.replace("//portal@", f"//{name}:word@"))
    assert database.identity() == superusers


def test_a_stalled_worker_loses_its_locks_and_does_not_fail_its_job(
    use, another, settings, monkeypatch
):
    settings.LEASE_SECONDS, url = 0.5, another.new_database()
    stalled, recovering = use(url), use(url)
    monkeypatch.setattr(lease, "connection", stalled)
    monkeypatch.setattr(transaction, "get_connection", lambda using=None: stalled)

    def stall():
        with lease.brief_transaction():
            stalled.cursor().execute("SELECT pg_advisory_xact_lock(1)")
            recovering.cursor().execute("SET lock_timeout = '20s'; SELECT pg_advisory_lock(1)")

    with pytest.raises(Error) as raised:
        stall()
    assert faults.fault_of(raised.value) is faults.DATABASE_DOWN
    assert faults.is_outage(raised.value)


def test_work_reconnects_once_the_leases_thread_has_met_an_outage(
    use, another, settings, monkeypatch
):
    settings.HEARTBEAT_SECONDS, works = 0.01, use(another.new_database())
    with pytest.raises(OperationalError):
        works.cursor().execute("SELECT pg_terminate_backend(pg_backend_pid())")
    job = Mock(**{"row.side_effect": OperationalError})
    with lease.Lease(job) as held:
        services.wait_for(lambda: job.row.call_count > 1, "two beats")
    monkeypatch.setattr(lease, "connection", works)
    held.report("Fold 2 of 10", 0.1)
    assert works.cursor().execute("SELECT 1").fetchone() == (1,)


@pytest.mark.parametrize(("raised", "status"), [(OperationalError, 503), (KeyError, 500)])
def test_an_outage_while_an_answer_is_written_is_named(api, dataset, monkeypatch, raised, status):
    monkeypatch.setattr(faults.db, "connection", Mock(vendor="postgresql"))
    monkeypatch.setattr(Dataset, "classes", PropertyMock(side_effect=raised("closed")))
    api.client.raise_request_exception = False
    assert api.get(f"/datasets/{dataset.pk}").status_code == status
