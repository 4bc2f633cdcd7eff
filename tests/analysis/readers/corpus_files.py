"""A synthetic corpus as a BIDS folder of EDF files, written by pyEDFlib."""

import json

import numpy as np
import pyedflib

from analysis.data.synthetic_corpus import DESCRIPTION, NAME, synthetic_corpus
from tests.analysis.readers.edf_files import PATIENT, TECHNICIAN


def write_edf(path, signals, rate=128, unit="uV"):
    """``signals`` maps labels to whole seconds of samples, which are kept to a tenth of a unit."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scale = {"physical_min": -3276.8, "physical_max": 3276.7}
    scale |= {"digital_min": -32768, "digital_max": 32767}
    with pyedflib.EdfWriter(str(path), len(signals), pyedflib.FILETYPE_EDFPLUS) as writer:
        writer.setPatientName(PATIENT)
        writer.setTechnician(TECHNICIAN)
        writer.setSignalHeaders(
            [dict(label=name, sample_frequency=rate, dimension=unit, **scale) for name in signals]
        )
        tenths = [np.rint(np.asarray(each) * 10).astype(np.int32) for each in signals.values()]
        writer.writeSamples(tenths, digital=True)
    return path


def write_events(recording, seizures, seconds=1):
    rows = [f"{onset}\t{end - onset}\tsz" for onset, end in seizures] or [f"0\t{seconds}\tbckg"]
    path = recording.with_name(f"{recording.stem.removesuffix('_eeg')}_events.tsv")
    path.write_text("\n".join(["onset\tduration\teventType", *rows, ""]))


def write_corpus(folder, corpus=None, **size):
    """``size`` is for `synthetic_corpus`. Gaps are closed up. Returns the folder."""
    corpus = corpus or synthetic_corpus(**{"subjects": 3, "recordings": 2, "minutes": 3} | size)
    for each in corpus.recordings:
        samples = np.hstack([block for _, blocks in each.read() for block in blocks])
        path = folder / each.subject / "eeg" / f"{each.name}.edf"
        write_edf(path, dict(zip(each.channels, samples, strict=True)), each.sampling_rate)
        seizures = [(each.recorded(0, on), each.recorded(0, end)) for on, end in each.seizures]
        write_events(path, seizures, each.recorded())
    about = {"Name": f"{NAME}. {DESCRIPTION}", "BIDSVersion": "1.8.0"}
    (folder / "dataset_description.json").write_text(json.dumps(about))
    return folder
