"""The calibration of an EAD model. `calibrator.py` has the steps, and `result.py` has the figures."""
