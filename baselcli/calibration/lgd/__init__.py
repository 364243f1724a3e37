"""The calibration of an LGD model.

`calibrator.py` has the steps, and `downturn.py` sets the downturn LGD. Both try out calibrations on the rows through
`scaled_lgds.py`. `result.py` has the table by year of default.
"""
