import hashlib
import socket
import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import certifi
import pytest

from eegportal.datasets import download
from eegportal.datasets.download import DownloadError, download_bonn
from tests.services import certificate

BODY = bytes(range(256)) * 400
CHECKSUM = hashlib.sha256(BODY).hexdigest()
GOOD = {"good/z.zip": CHECKSUM, "good/s.zip": CHECKSUM}


class Handler(BaseHTTPRequestHandler):
    """Behaves as the folder in the path says."""

    def do_GET(self):
        self.server.requests.append(self.path)
        behaviour = self.path.split("/")[-2]
        if behaviour == "missing":
            self.send_error(404)
        elif behaviour == "moved":
            self.send_response(302)
            self.send_header("Location", self.server.moved_to)
            self.end_headers()
        elif behaviour == "silent":
            self.server.finished.wait()
        else:
            self.send_response(200)
            if behaviour != "endless":
                self.send_header("Content-Length", str(len(BODY)))
            self.end_headers()
            with suppress(ConnectionError):
                self.send_body(behaviour)

    def send_body(self, behaviour):
        self.wfile.write({"good": BODY, "corrupt": BODY[::-1]}.get(behaviour, b"x"))
        if behaviour in ("stalled", "trickle", "endless"):
            while not self.server.finished.wait(0.01):
                self.wfile.write({"trickle": b"x", "endless": BODY * 20}.get(behaviour, b""))

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.requests, server.finished = [], threading.Event()
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def tls_server(tmp_path, monkeypatch):
    """It signs its own certificate. The system knows no authority, as on python.org's Mac build."""
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent"))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "absent"))
    pem = certificate(tmp_path)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem, pem.with_suffix(".key"))
    with serving(tls) as server:
        server.certificate = str(pem)
        yield server


def test_archives_are_saved_with_progress_on_stderr(server, tmp_path, capsys):
    folder = tmp_path / "bonn"
    assert download_bonn(folder, server.url, GOOD) == [folder / "z.zip", folder / "s.zip"]
    assert [path.read_bytes() for path in folder.iterdir()] == [BODY, BODY]
    printed = capsys.readouterr()
    assert "z.zip" in printed.err
    assert printed.out == ""


def test_only_what_is_missing_or_damaged_is_fetched_again(server, tmp_path):
    (tmp_path / "z.zip").write_bytes(BODY)
    (tmp_path / "s.zip").write_bytes(BODY[:-1])
    download_bonn(tmp_path, server.url, GOOD)
    assert server.requests == ["/good/s.zip"]
    assert (tmp_path / "s.zip").read_bytes() == BODY


@pytest.mark.parametrize(
    ("behaviour", "cause"),
    [
        ("corrupt", "checksum differs"),
        ("missing", "answered 404"),
        ("short", "closed before the end"),
        ("endless", "far larger"),
    ],
)
def test_a_bad_answer_leaves_only_verified_files(server, tmp_path, behaviour, cause):
    with pytest.raises(DownloadError, match=rf"s\.zip.*{cause}"):
        download_bonn(
            tmp_path, server.url, {"good/z.zip": CHECKSUM, f"{behaviour}/s.zip": CHECKSUM}
        )
    assert list(tmp_path.glob("*.zip")) == [tmp_path / "z.zip"]


@pytest.mark.parametrize("behaviour", ["silent", "stalled", "trickle"])
def test_a_stalled_server_is_given_up_on(server, tmp_path, monkeypatch, behaviour):
    monkeypatch.setattr(download, "PATIENCE", 0.2)
    with pytest.raises(DownloadError, match="stalled"):
        download_bonn(tmp_path, server.url, {f"{behaviour}/z.zip": CHECKSUM})


def test_a_hanging_name_lookup_is_given_up_on(server, tmp_path, monkeypatch):
    def hang(*args):
        server.finished.wait()
        raise socket.gaierror

    monkeypatch.setattr(download, "PATIENCE", 0.2)
    monkeypatch.setattr(socket, "getaddrinfo", hang)
    with pytest.raises(DownloadError, match="stalled"):
        download_bonn(tmp_path, server.url, GOOD)


def test_a_refused_connection_is_explained(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match="Connection refused"):
            download_bonn(tmp_path, f"http://127.0.0.1:{deaf.getsockname()[1]}", GOOD)


def test_a_folder_that_cannot_be_made_is_explained(server, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DownloadError, match="Could not save"):
        download_bonn(tmp_path / "file", server.url, GOOD)


def test_certifi_stands_in_where_the_system_has_no_certificates(tls_server, tmp_path, monkeypatch):
    monkeypatch.setattr(certifi, "where", lambda: tls_server.certificate)
    assert download_bonn(tmp_path, tls_server.url, GOOD)[0].read_bytes() == BODY


def test_an_authority_is_trusted_once_it_is_named_as_the_error_says(
    tls_server, tmp_path, monkeypatch
):
    with pytest.raises(DownloadError, match=r"not trusted \(self.signed.*SSL_CERT_FILE"):
        download_bonn(tmp_path, tls_server.url, GOOD)
    assert tls_server.requests == []
    monkeypatch.setenv("SSL_CERT_FILE", tls_server.certificate)
    assert download_bonn(tmp_path, tls_server.url, GOOD)[0].read_bytes() == BODY


def test_the_download_goes_through_the_environments_proxy(server, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setenv("http_proxy", server.url)
    with serving() as origin:
        download_bonn(tmp_path, origin.url, GOOD)
    assert origin.requests == []
    assert server.requests == [origin.url + address for address in GOOD]


def test_a_server_that_knows_no_ranges_starts_the_file_again(server, tmp_path):
    (tmp_path / "z.zip.part").write_bytes(BODY[:1000])
    assert download_bonn(tmp_path, server.url, GOOD)[0].read_bytes() == BODY
    assert server.requests == ["/good/z.zip", "/good/s.zip"]


def test_a_redirect_is_followed_only_within_the_site(server, tmp_path):
    moved = {"moved/z.zip": CHECKSUM}
    with serving() as other:
        server.moved_to = f"{other.url}good/z.zip"
        with pytest.raises(DownloadError, match="another site"):
            download_bonn(tmp_path, server.url, moved)
    assert other.requests == []
    server.moved_to = "/good/z.zip"
    assert download_bonn(tmp_path, server.url, moved)[0].read_bytes() == BODY
