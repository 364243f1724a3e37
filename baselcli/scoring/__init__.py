"""Applying models to loans."""
