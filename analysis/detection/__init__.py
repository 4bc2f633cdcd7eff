"""Seizure detection on a whole recording: a channel, a score for each window, and events."""

NOTICE = (
    "This is a research tool and no medical device. Do not use it to diagnose, monitor or treat "
    "anyone."
)
