import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import boto3
import pytest
from django.core.cache import cache
from moto.server import ThreadedMotoServer

from eegportal.settings.storage import _storage


@pytest.fixture
def s3(monkeypatch):
    """The environment for an empty bucket on a local S3 server."""
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint, bucket = f"http://127.0.0.1:{server.get_host_and_port()[1]}", uuid.uuid4().hex
    keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy"}
    client = boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys)
    client.create_bucket(Bucket=bucket)
    environment = {name.upper(): value for name, value in keys.items()} | {
        "AWS_EC2_METADATA_DISABLED": "true",
        "EEGPORTAL_STORAGE": f"s3://{bucket}/portal",
        "EEGPORTAL_S3_ENDPOINT": endpoint,
    }
    yield environment, lambda: [o["Key"] for o in client.list_objects(Bucket=bucket)["Contents"]]
    server.stop()


@pytest.fixture(autouse=True)
def _nothing_remembered():
    """A web process keeps its findings for some seconds."""
    cache.clear()
    yield
    cache.clear()


@pytest.fixture
def use_storage(settings, monkeypatch):
    """Points this process at a folder, or at a bucket on loopback, as the variables would."""

    def use(place, endpoint="http://127.0.0.1:1"):
        for name, value in {
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_MAX_ATTEMPTS": "1",
            "EEGPORTAL_S3_ENDPOINT": endpoint,
        }.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {"default": _storage(str(place))}

    return use


class Store(BaseHTTPRequestHandler):
    """Keeps the headers that it is sent. It answers with the server's ``refusal``, if any."""

    protocol_version = "HTTP/1.1"

    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.headers += [name.lower() for name in self.headers]
        status, code = self.server.refusal or (200, "")
        body = f"<Error><Code>{code}</Code></Error>".encode() if code else b"<Result/>"
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else body)

    do_GET = do_HEAD = do_PUT = do_DELETE = answer

    def log_message(self, *words):
        pass


@pytest.fixture
def store():
    with ThreadingHTTPServer(("127.0.0.1", 0), Store) as server:
        server.headers, server.refusal = [], None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield server
        server.shutdown()
