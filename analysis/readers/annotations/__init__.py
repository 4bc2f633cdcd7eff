"""Seizure times, a file for each form that they come in."""
