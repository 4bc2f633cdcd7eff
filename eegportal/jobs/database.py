"""What the workers need to know of the database: whether it is up, and which one it is."""

import time
from collections.abc import Callable
from functools import cache
from hashlib import sha256

from django.conf import settings
from django.db import OperationalError, connection

from eegportal import home

RETRY_SECONDS = 1


def wait_for_postgres(say: Callable[[str], None]) -> None:
    """Wait for a PostgreSQL that is absent or starting. One that turns us away raises."""
    said = ""
    while connection.vendor == "postgresql":
        try:
            connection.ensure_connection()
            return
        except OperationalError as error:
            if not _postgres_is_down():
                connection.ensure_connection()  # It may have come up this moment.
                return
            if (cause := " ".join(str(error).partition("\n")[0].split())) != said:
                say(f"Waiting for PostgreSQL ({cause}).")
                said = cause
        time.sleep(RETRY_SECONDS)


def _postgres_is_down() -> bool:
    """As ``pg_isready`` tells. A failed connection has no error code, only translated words."""
    from psycopg import conninfo, pq

    given = connection.get_connection_params()
    address = {name: given.get(name) for name in ("host", "hostaddr", "port", "service", "user")}
    # Without our TLS options, whose failure would look like silence, and so without a password.
    probe = conninfo.make_conninfo(
        "", **address, sslmode="prefer", require_auth="none", connect_timeout=3
    )
    return pq.PGconn.ping(probe.encode()) in (pq.Ping.NO_RESPONSE, pq.Ping.REJECT)


@cache
def identity() -> str:
    """The same for all who use this database, by whatever address they reach it."""
    if connection.vendor != "postgresql":
        facts = [home.secret_key(settings.HOME), str(connection.settings_dict["NAME"])]
    else:
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT datname, oid, "
                "has_function_privilege('public', 'pg_control_system()', 'EXECUTE') "
                "FROM pg_database WHERE datname = current_database()"
            )
            *facts, may_ask_for_cluster = cursor.fetchone()
            if may_ask_for_cluster:
                cursor.execute("SELECT system_identifier FROM pg_control_system()")
                facts += cursor.fetchone()
    return sha256(repr(facts).encode()).hexdigest()[:16]
