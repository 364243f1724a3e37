"""Calibration turns a fitted regression into a rating system. The coefficients stay as they are.

`calibrate.py` runs the steps that all kinds of model share, and `calibrator.py` says what each kind must supply.
The folders `pd`, `lgd` and `ead` supply it. `scaling.py` has the further steps that LGD and EAD share, such as the
downturn, and `margin.py` has the margin of conservatism. `means.py` takes means over the rows, and solves for a wanted
mean. The options are in `spec.py`, and the figures in `result.py`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
