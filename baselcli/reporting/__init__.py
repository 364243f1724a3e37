"""The model report: what goes into it. `present.html` draws it."""
