"""Recordings for scans, written by edfio."""

import io

import edfio
import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy.signal import resample_poly

from analysis.evaluation.grouping import Groups
from analysis.evaluation.tasks import Task

PATIENT = "Winifred"


def edf(channels, rate, seizures=()):
    """``channels`` maps labels to whole seconds of µV. ``seizures`` are (onset, duration)."""
    signals = [
        edfio.EdfSignal(values, rate, label=label, physical_dimension="uV")
        for label, values in channels.items()
    ]
    notes = [edfio.EdfAnnotation(onset, length, "seizure") for onset, length in seizures]
    file = io.BytesIO()
    edfio.Edf(signals, patient=edfio.Patient(name=PATIENT), annotations=notes).write(file)
    return file.getvalue()


def noise_upload(label="Cz"):
    values = np.random.default_rng(0).normal(size=60 * 100)
    return SimpleUploadedFile("noise.edf", edf({label: values}, 100, [(20, 10)]))


def spliced(bonn, apart=12):
    """The rows to train on, and a 256 Hz EDF+ spliced from the other half of Bonn's groups.

    No segment occurs twice. There are ``apart`` others before, between and after the seizures, so
    that SzCORE's tolerances leave room for false alarms.
    """
    random = np.random.default_rng(0)
    groups = Groups(bonn, Task.parse(None, bonn.classes), 2, "Splicing")
    held_out = groups.deal(2, random)[groups.of_row] == 0
    ictal = bonn.labels == "E"
    seizures, others = (random.permutation(np.flatnonzero(held_out & k)) for k in (ictal, ~ictal))
    places = np.arange(apart, len(others) - apart + 1, apart)
    rows = np.insert(others, places, seizures[: len(places)])
    assert not set(bonn.groups[rows]) & set(bonn.groups[~held_out])

    values = resample_poly(bonn.signals[rows].ravel().astype(float), 25600, 17361)
    length = bonn.samples / bonn.sampling_rate
    reference = [(position * length, length) for position in np.flatnonzero(ictal[rows])]
    return ~held_out, edf({"Spliced": values[: len(values) // 256 * 256]}, 256, reference)
