import signal
from unittest.mock import Mock

import pytest

from eegportal.portal import supervisor
from eegportal.portal.serving.child import STOP_SIGNALS


@pytest.fixture
def tend(db, settings):
    settings.RECOVERY_SECONDS = 0
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    yield supervisor.Supervisor(print).tend
    for number, handler in handlers.items():
        signal.signal(number, handler)


def test_tidying_that_fails_is_logged_and_tried_again(tend, monkeypatch, caplog):
    tidy = Mock(side_effect=[OSError("Stale file handle"), None])
    monkeypatch.setattr(supervisor, "tidy", tidy)
    tend()
    tend()
    assert tidy.call_count == 2
    assert "Stale file handle" in caplog.text
