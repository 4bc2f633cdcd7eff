import signal
import socket
import subprocess

import httpx
import psutil
import pytest

from eegportal.portal.demo import methods
from tests.live import Portal, survivors
from tests.services import free_port, wait_for


def test_a_second_start_duplicates_nothing_and_keeps_sessions(tmp_path):
    with Portal(tmp_path) as portal, httpx.Client(trust_env=False) as browser:
        portal.start()
        assert browser.get(portal.first_link, follow_redirects=True).url.path == "/"
        family = portal.descendants()
        assert portal.stop(signal.SIGINT) == 0
        assert len(family) >= 3
        assert not survivors(family)

        portal.start()
        assert "/link/" not in portal.output
        assert browser.get(f"{portal.url}/runs/").status_code == 200
        [dataset] = [each for each in portal.get("/datasets")["items"] if each["segments"]]
        runs = portal.get("/runs", dataset=dataset["id"])["items"]
        assert [portal.finished(run["id"])["status"] for run in runs] == ["succeeded"] * len(
            methods()
        )
        family = portal.descendants()
        assert portal.stop(signal.SIGTERM) == 0
        assert not survivors(family)


def test_a_port_in_use_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = Portal(tmp_path).command("up", "--port", port)
    assert ended.returncode == 1
    assert f"Port {port} is already in use" in ended.stderr


@pytest.mark.parametrize("words", [["up", "--port=0"], ["web"], ["worker"]], ids=lambda w: w[0])
def test_a_command_waits_for_its_database_until_it_is_stopped(tmp_path, words):
    portal = Portal(tmp_path, DATABASE_URL=f"postgres://portal@127.0.0.1:{free_port()}/portal")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([portal.program, *words], env=portal.environment, **pipes) as process:
        said = process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert said.startswith("Waiting for PostgreSQL")
        assert process.stdout.read() == ""
    assert process.returncode == 0


def test_a_database_that_does_not_exist_gets_a_clear_message(tmp_path, postgres):
    ended = Portal(tmp_path, DATABASE_URL=f"{postgres.new_database()}_typo").command("worker")
    assert ended.returncode == 1
    assert "The database cannot be used" in ended.stderr
    assert '_typo" does not exist' in ended.stderr
    assert "Traceback" not in ended.stderr


def test_a_web_server_that_never_forks_serves_and_says_what_is_wrong(tmp_path):
    portal, address = Portal(tmp_path, EEGPORTAL_START_METHOD="spawn"), f"127.0.0.1:{free_port()}"
    words, log = [portal.program, "web", f"--bind={address}"], tmp_path / "web.log"
    with log.open("w") as file, subprocess.Popen(words, env=portal.environment, stderr=file) as web:
        try:
            wait_for(lambda: "eegportal worker" in log.read_text(), "the hint to start a worker")
            assert httpx.get(f"http://{address}/healthz", trust_env=False).status_code == 200
            assert not psutil.Process(web.pid).children()
        finally:
            web.terminate()
    assert web.returncode == 0
