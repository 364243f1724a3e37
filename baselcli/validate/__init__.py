"""Testing and monitoring models."""
