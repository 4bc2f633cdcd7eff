"""How importing grows with its input, on synthetic signals."""

import io
import tempfile
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pyedflib

from analysis.readers import Options, read
from benchmarks.harness import agree, header, measure, row

SIZES = (5_000, 50_000)
SAMPLES, RATE = 512, 256
HOURS, CHANNELS = 24, 23


def write(path: Path, segments: int) -> None:
    signals = np.random.default_rng(0).integers(-500, 500, (segments, SAMPLES), np.int16)
    labels = np.resize(["rest", "ictal"], segments)
    if path.suffix == ".npz":
        np.savez(path, signals=signals, labels=labels)
    elif path.suffix == ".csv":
        pd.DataFrame(signals).add_prefix("X").assign(label=labels).to_csv(path, index=False)
    else:
        with ZipFile(path, "w") as archive:
            for i, (label, samples) in enumerate(zip(labels, signals, strict=True)):
                archive.writestr(f"{label}/{i}.txt", "\n".join(map(str, samples.tolist())))


def ours(path: Path) -> int:
    return int(read(path, RATE).dataset.signals.sum())


def peer(path: Path) -> int:
    if path.suffix == ".npz":
        return int(np.load(path)["signals"].sum())
    if path.suffix == ".csv":
        return int(pd.read_csv(path).drop(columns="label").to_numpy().sum())
    with ZipFile(path) as archive:
        return int(np.sum([np.loadtxt(io.BytesIO(archive.read(n))) for n in archive.namelist()]))


def write_day(path: Path) -> None:
    noise = np.random.default_rng(0).integers(-500, 500, CHANNELS * RATE, np.int16)
    limits = {"physical_min": -32768, "physical_max": 32767, "sample_frequency": RATE}
    names = [f"C{i}" for i in range(CHANNELS)]
    with pyedflib.EdfWriter(str(path), CHANNELS) as writer:
        writer.setSignalHeaders(pyedflib.highlevel.make_signal_headers(names, **limits))
        for second in range(HOURS * 3600):
            writer.blockWriteDigitalShortSamples(np.roll(noise, second))
        writer.writeAnnotation(3600, 64, "seizure")


def our_channel(path: Path) -> int:
    return int(read(path, options=Options(channel="C7", window=4)).dataset.signals.sum(dtype=float))


def peers_channel(path: Path) -> int:
    with pyedflib.EdfReader(str(path)) as reader:
        return int(reader.readSignal(7).sum())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header("Input", "Segments", "Time", "Added memory", "Peer", "Its time", "Ours ÷ peer's")
        for suffix, name in {"csv": "pandas", "zip": "numpy.loadtxt", "npz": "numpy.load"}.items():
            for size in SIZES:
                write(path := Path(folder, f"{size}.{suffix}"), size)
                a, b = measure(ours, path), measure(peer, path)
                agree(a.answer == b.answer, f"the samples of {path.name}")
                cost = (f"{a.seconds:.2f} s", f"{a.added_megabytes:.0f} MB")
                ratio = f"{a.seconds / b.seconds:.1f}"
                row(suffix.upper(), f"{size:,}", *cost, name, f"{b.seconds:.2f} s", ratio)

        write_day(path := Path(folder, "day.edf"))
        a, b = measure(our_channel, path), measure(peers_channel, path)
        agree(a.answer == b.answer, f"the samples of {path.name}")
        header(f"One channel of {CHANNELS}, {HOURS} hours at {RATE} Hz", "Time", "Peak memory")
        for name, each in (("Ours, cut into windows", a), ("pyEDFlib", b)):
            row(name, f"{each.seconds:.1f} s", f"{each.peak_megabytes:.0f} MB")
