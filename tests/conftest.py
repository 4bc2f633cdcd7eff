import os

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests import services
from tests.support import shared_path

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Playwright's synchronous API keeps an event loop in the test's thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of the shared portal run in one process, which starts it once."""
    for item in items:
        if "seeded" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("seeded"))


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """Test processes run side by side, as workers do."""
    import analysis  # noqa: F401  (loads the libraries that are to be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def bonn():
    from analysis.readers import read

    return read(shared_path("data/bonn.zip")).dataset


@pytest.fixture(scope="session")
def delhi():
    from analysis.readers import read

    return read(shared_path("data/delhi.zip"), sampling_rate=200).dataset


@pytest.fixture
def user(db):
    from eegportal.accounts.models import User

    return User.objects.create_user("member")


@pytest.fixture
def browser_client(client, user):
    """Django's test client, signed in."""
    client.force_login(user)
    return client


@pytest.fixture
def dataset(user):
    """The synthetic dataset, stored."""
    from analysis.data import synthetic
    from eegportal.datasets.create import store

    return store(user, synthetic.NAME, synthetic.synthetic_dataset(), synthetic=True)


@pytest.fixture
def work(db):
    """Performs every queued job, in the test's own process."""
    from eegportal.jobs.worker import perform_next

    def drain():
        while perform_next("test"):
            pass

    return drain


@pytest.fixture
def api(user):
    """Django's test client with a token. It sends JSON unless told otherwise."""
    from eegportal.accounts.models import ApiToken
    from tests.eegportal.api.client import ApiClient

    return ApiClient(ApiToken.issue(user))


@pytest.fixture(scope="session")
def postgres():
    server = services.Postgres()
    yield server
    server.remove()


@pytest.fixture
def redis():
    server = services.Redis()
    yield server
    server.stop()


@pytest.fixture
def team_environment(postgres, redis):
    return {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}


@pytest.fixture(params=["laptop", "team"])
def either_environment(request):
    """SQLite with the file transport, and then PostgreSQL with Redis."""
    return request.getfixturevalue("team_environment") if request.param == "team" else {}


@pytest.fixture
def corpus(user):
    """A small synthetic corpus, stored: four subjects with three recordings of five minutes."""
    from analysis.data import synthetic_corpus as synthetic
    from eegportal.datasets.create import store_corpus

    made = synthetic.synthetic_corpus(subjects=4, minutes=5, channels=3)
    return store_corpus(user, synthetic.NAME, made, synthetic=True)


@pytest.fixture
def detect(user, work):
    """Makes a finished run on a corpus. Keywords are the detector's settings."""
    from eegportal.methods import catalog
    from eegportal.runs.acts import start

    def finished(dataset, method="liang-lda", protocol=None, train_on=None, **settings):
        entry = catalog.find(method)
        run = start(user, dataset, entry, protocol=protocol, train_on=train_on, detection=settings)
        work()
        run.refresh_from_db()
        assert run.status == "succeeded", run.error
        return run

    return finished
