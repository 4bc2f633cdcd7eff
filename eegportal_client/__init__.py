"""A client of the EEG Portal's API. See docs/using/own-methods.md."""

from eegportal_client.board import Board, Fold
from eegportal_client.client import Client, PortalError, RunFailed
from eegportal_client.recordings import Recording, RecordingFold, Samples
from eegportal_client.records import Cancelled, Leaderboard, Row, Run

__all__ = [
    "Board",
    "Cancelled",
    "Client",
    "Fold",
    "Leaderboard",
    "PortalError",
    "Recording",
    "RecordingFold",
    "Row",
    "Run",
    "RunFailed",
    "Samples",
]
