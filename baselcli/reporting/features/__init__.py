"""The sections of a report that show a model along each of its features.

`model_view.py` says what they need of a model, and `summary.py` sums the data in one pass. From those sums,
`distribution.py` draws each feature over the bins of `bins.py`, `representativeness.py` compares two samples, and
`sensitivity.py` moves one feature at a time.
"""
