"""Stress tests, after Morrison's Part 4."""
