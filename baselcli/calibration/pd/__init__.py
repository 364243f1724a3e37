"""The calibration of a PD model.

`calibrator.py` has the steps. `cohorts.py` gives the long-run default rate, and `grades.py` puts the loans into grades.
`master_scale.py` reads a bank's own scale, and `low_default.py` raises the PDs of grades with few defaults.
`result.py` has the tables and charts of all these.
"""
