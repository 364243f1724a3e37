"""Simulated data and losses."""
