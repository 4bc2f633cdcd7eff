"""The values that readers return and evaluations take."""
