"""Hashing, sorting and counting on arrays."""
