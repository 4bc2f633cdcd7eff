"""The compose file's commands, settings and health checks, as plain processes."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import psycopg
import yaml

from tests.services import free_port, wait_for
from tests.support import class_zip

DOCKER = Path(__file__).parents[2] / "docker"


def compose(**variables):
    def substitute(match):
        return variables[match[1]] if match[2] == "?" else variables.get(match[1], match[3])

    text = re.sub(r"\$\{(\w+):([-?])(.*?)\}", substitute, (DOCKER / "compose.yaml").read_text())
    return yaml.safe_load(text)


REQUIRED = {
    "EEGPORTAL_URL": "https://eeg.example.org",
    "EEGPORTAL_SECRET_KEY": "0123456789abcdef" * 4,
    "POSTGRES_PASSWORD": "secret",
}


def test_the_compose_file_refers_only_to_what_it_defines():
    file = compose(**REQUIRED)
    for service in file["services"].values():
        assert service["healthcheck"]["test"][0] == "CMD"
        assert set(service.get("depends_on", ())) <= set(file["services"])
        assert {each.split(":")[0] for each in service.get("volumes", ())} <= set(file["volumes"])
    worker = file["services"]["worker"]
    assert not {"ports", "container_name", "hostname"} & set(worker)  # Each would stop scaling.
    assert "\nUSER portal\n" in (DOCKER / "../" / worker["build"]["dockerfile"]).read_text()


def test_web_and_worker_share_only_database_broker_and_bucket(postgres, redis, s3, tmp_path):
    bucket, keys = s3
    services = compose(**REQUIRED, **bucket)["services"]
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
