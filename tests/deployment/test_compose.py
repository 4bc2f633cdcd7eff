"""The compose file's commands, settings and health checks, as plain processes."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

import httpx
import psycopg
import pytest

from analysis.readers.files.limits import Limits, variable
from tests.services import free_port, wait_for
from tests.support import class_zip

DOCKER = Path(__file__).parents[2] / "docker"


REQUIRED = {
    "EEGPORTAL_PUBLIC_URL": "https://eeg.example.org",
    "EEGPORTAL_SECRET_KEY": "0123456789abcdef" * 4,
    "POSTGRES_PASSWORD": "secret",
}


@pytest.fixture
def compose(tmp_path):
    """The file as Compose itself reads it, given the lines of .env and the shell's variables."""
    program = shutil.which("docker-compose") or pytest.skip("needs docker-compose")
    folder = shutil.copytree(DOCKER, tmp_path / "docker", ignore=shutil.ignore_patterns(".env"))

    def config(settings, **shell):
        if settings:
            lines = (f"{name}={value}\n" for name, value in settings.items())
            (folder / ".env").write_text("".join(lines))
        words = [program, "config", "--format", "json"]
        environment = {"HOME": str(tmp_path), **shell}
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise ValueError(done.stderr)
        return json.loads(done.stdout)

    return config


def environments(file):
    return [file["services"][name]["environment"] for name in ("web", "worker")]


def test_every_setting_in_the_env_file_reaches_the_portal(compose):
    names = {variable(each.name) for each in fields(Limits)} | {"DATABASE_URL", "REDIS_URL"}
    for package in ("analysis", "eegportal", "eegportal_client"):
        for path in (DOCKER.parent / package).rglob("*.py"):
            names.update(re.findall(r"\b(?:EEGPORTAL|AWS)_[A-Z0-9_]+", path.read_text()))
    assert {"EEGPORTAL_JOB_MEGABYTES", "EEGPORTAL_MAX_UPLOAD_BYTES"} < names
    settings = REQUIRED | {name: name.lower() for name in names}
    for environment in environments(compose(settings)):
        assert environment.items() >= settings.items()


def test_an_env_file_of_the_first_release_still_gives_the_address(compose):
    settings = REQUIRED | {"EEGPORTAL_URL": "https://old.example.org"}
    del settings["EEGPORTAL_PUBLIC_URL"]
    for environment in environments(compose(settings)):
        assert environment["EEGPORTAL_PUBLIC_URL"] == "https://old.example.org"


def test_the_required_settings_may_come_from_the_shell_alone(compose):
    for environment in environments(compose({}, **REQUIRED)):
        assert environment["EEGPORTAL_PUBLIC_URL"] == "https://eeg.example.org"
        assert environment["DATABASE_URL"] == "postgres://portal:secret@postgres:5432/portal"


def test_a_shell_set_up_for_other_programs_does_not_redirect_the_portal(compose):
    shell = dict.fromkeys(["EEGPORTAL_URL", "DATABASE_URL", "REDIS_URL"], "elsewhere")
    assert compose(REQUIRED, **shell) == compose(REQUIRED)


@pytest.mark.parametrize("missing", REQUIRED)
def test_a_missing_setting_is_named(compose, missing):
    with pytest.raises(ValueError, match=missing):
        compose({name: value for name, value in REQUIRED.items() if name != missing})


def test_services_have_health_checks_and_workers_scale_without_root(compose):
    file = compose(REQUIRED)
    for service in file["services"].values():
        assert service["healthcheck"]["test"][0] == "CMD"
    worker = file["services"]["worker"]
    assert not {"ports", "container_name", "hostname"} & set(worker)  # Each would stop scaling.
    assert "\nUSER portal\n" in (DOCKER / "../" / worker["build"]["dockerfile"]).read_text()


def test_web_and_worker_share_only_database_broker_and_bucket(
    compose, postgres, redis, s3, tmp_path
):
    bucket, keys = s3
    services = compose(REQUIRED | bucket)["services"]
    port, database = free_port(), postgres.new_database()
    here = {
        "postgres://portal:secret@postgres:5432/portal": database,
        "redis://redis:6379/0": redis.url,
        "0.0.0.0": "127.0.0.1",
        ":8000": f":{port}",
        "5432": str(postgres.port),
        "6379": str(redis.port),
    }

    def local(text):
        return re.sub("|".join(map(re.escape, here)), lambda match: here[match[0]], text)

    def start(name, words, **options):
        given = services[name].get("environment", {})
        environment = os.environ | {
            key: value if key in bucket else local(value or "") for key, value in given.items()
        }
        del environment["DJANGO_ALLOW_ASYNC_UNSAFE"]  # Set for the browser tests.
        environment["EEGPORTAL_HOME"] = str(tmp_path / name)
        environment["PATH"] = (
            f"{Path(sys.executable).parent}:{postgres.programs}:{os.environ['PATH']}"
        )
        return subprocess.Popen(list(map(local, words)), env=environment, cwd=tmp_path, **options)

    def healthy(name):
        check = services[name]["healthcheck"]["test"][1:]
        return start(name, check, stderr=subprocess.DEVNULL).wait() == 0

    def eegportal(*words):
        process = start("web", ["eegportal", *words], stdout=subprocess.PIPE, text=True)
        output = process.communicate()[0]
        assert process.returncode == 0
        return output

    assert [healthy(name) for name in ("postgres", "redis", "web")] == [True, True, False]
    with ExitStack() as stack:
        running = {name: start(name, services[name]["command"]) for name in ("web", "worker")}
        for process in running.values():
            stack.callback(process.wait)
            stack.callback(process.terminate)
        wait_for(lambda: healthy("web") and healthy("worker"), "the health checks")
        assert "no issues (0 silenced)" in eegportal("check", "--deploy")
        with psycopg.connect(database) as connection:
            applied = connection.execute("SELECT app, name FROM django_migrations").fetchall()
        assert len(applied) == len(set(applied))

        assert eegportal("link").startswith("https://eeg.example.org/")
        assert httpx.get(f"http://127.0.0.1:{port}/runs/", trust_env=False).status_code == 301
        headers = {
            "Host": "eeg.example.org",
            "X-Forwarded-Proto": "https",
            "Authorization": f"Bearer {eegportal('token', 'owner').split()[-1]}",
        }
        address = f"http://127.0.0.1:{port}/api/v1"
        api = httpx.Client(base_url=address, headers=headers, timeout=60, trust_env=False)
        stack.enter_context(api)

        def outcome(route, **request):
            made = f"{route}/{api.post(route, **request).raise_for_status().json()['id']}"
            ends = ("ready", "succeeded", "failed")
            wait_for(lambda: api.get(made).json()["status"] in ends, made)
            found = api.get(made).json()
            assert not found["error"]
            return found["id"]

        upload = {"file": ("signals.zip", class_zip().read())}
        dataset = outcome("/datasets", files=upload, data={"sampling_rate": 173.61})
        run = outcome("/runs", json={"dataset": dataset, "method": "liang-lda"})
        assert len(api.get(f"/runs/{run}/predictions.csv").raise_for_status().text.split()) > 24
        assert {key.split("/")[1] for key in keys()} == {"datasets", "features", "predictions"}

        assert api.get("/status").json()["broker_answers"]
        running["worker"].terminate()
        assert running["worker"].wait() == 0
        assert not healthy("worker")
        redis.stop()
        assert not api.get("/status").json()["broker_answers"]
