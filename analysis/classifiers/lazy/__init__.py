"""Classifiers that keep the training rows, and work when they are asked."""
