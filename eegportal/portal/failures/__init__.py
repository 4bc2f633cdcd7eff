"""Saying why a command or a request failed, when the cause is not in our code."""
