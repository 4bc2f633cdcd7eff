"""A mirror on loopback, with CHB-MIT's real lists and summaries and synthetic recordings."""

import hashlib
import io
import re
import threading
import zipfile
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import edfio
import numpy as np

from analysis.data.synthetic_corpus import CHANNELS
from analysis.readers.annotations.chbmit import parse_summary
from eegportal.catalogue.entries import CHB_MIT, LISTING, SIENA
from tests.support import shared_path

CHB = "/physionet.org/files/chbmit/1.0.0/"
ARCHIVE = "/zenodo.org/records/10640762/files/BIDS_Siena.zip"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path, asked = unquote(self.path), self.headers["Range"]
        self.server.requests.append((path, asked))
        if (body := self.server.files.get(path)) is None:
            self.send_error(404)
            return
        start = int(asked.removeprefix("bytes=").rstrip("-")) if asked else 0
        if start >= len(body):
            self.send_error(416)
            return
        self.send_response(206 if asked else 200)
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        with suppress(ConnectionError):
            end = self.server.cuts.pop(path, None)
            self.wfile.write(body[start:end])
            if end and self.server.hangs:
                self.server.finished.wait()

    def log_message(self, *args):
        pass


@contextmanager
def serving():
    """``cuts`` gives the byte at which a file breaks off once. With ``hangs``, it goes silent."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.cuts, server.requests, server.hangs = {}, {}, [], False
        server.url, server.finished = f"http://127.0.0.1:{server.server_port}", threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def metadata():
    folder = shared_path("data/chbmit-metadata")
    files = (each for each in folder.rglob("*") if each.is_file())
    return {CHB + each.relative_to(folder).as_posix(): each.read_bytes() for each in files}


def recording(name, labels, seconds):
    """At 1 Hz, so that a file can be as long as its seizure times need and still be small."""
    random = np.random.default_rng(list(name.encode()))
    signals = [
        edfio.EdfSignal(random.normal(0, 30, seconds), 1, label=label, physical_dimension="uV")
        for label in labels
    ]
    file = io.BytesIO()
    edfio.Edf(signals, data_record_duration=20).write(file)
    return file.getvalue()


def layouts(summary):
    """Each file's labels, as the summary lists them when they change."""
    labels, found = [], {}
    for line in summary.splitlines():
        if line.startswith("Channels "):
            labels = []
        elif match := re.match(r"Channel \d+: *(.*)", line):
            labels.append(match[1].strip())
        elif line.startswith("File Name"):
            found[line.split()[-1]] = labels
    return found


def offer_chb_mit(server, *cases):
    """Serves these cases, and returns the entry that vouches for their stand-ins."""
    files = metadata()
    sums = dict(line.split()[::-1] for line in files[CHB + LISTING].decode().splitlines())
    for case in cases:
        summary = files[f"{CHB}{case}/{case}-summary.txt"].decode()
        labels, seizures = layouts(summary), parse_summary(summary, case)
        for path in (each for each in sums if each.startswith(case) and each.endswith(".edf")):
            name = path.partition("/")[2]
            end = max((each.onset + each.duration for each in seizures.get(name, [])), default=0)
            files[CHB + path] = recording(
                name, labels.get(name) or CHANNELS, int(end) // 20 * 20 + 20
            )
            sums[path] = sha256(files[CHB + path])
    files[CHB + LISTING] = "".join(f"{sums[path]} {path}\n" for path in sums).encode()
    server.files |= files
    return replace(CHB_MIT, checksums={LISTING: sha256(files[CHB + LISTING])})


def offer_siena(server):
    """Serves an archive of three subjects' excerpts."""
    folder, file = shared_path("data/siena"), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for each in (folder / "dataset_description.json", *folder.glob("sub-0[013]/**/*.*")):
            archive.write(each, f"BIDS_Siena/{each.relative_to(folder)}")
    server.files[ARCHIVE] = body = file.getvalue()
    return replace(SIENA, checksums={"BIDS_Siena.zip": sha256(body)}, size=len(body))
