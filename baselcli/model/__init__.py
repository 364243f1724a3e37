"""The model file: its schema, its terms, and the one path from rows to predictions."""
