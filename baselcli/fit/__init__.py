"""Fitting PD, LGD, EAD and lifetime models.

Each command has a folder: `pd`, `lgd`, `ead` and `lifetime`, with its `spec`, its `fitting` and its `result`. They all
take the same steps:

1. `features` finds the candidate columns and turns them into features; `scorecard` does that by binning.
2. `matrix` encodes the features as a design matrix.
3. `regression` selects the features and checks the model, with an estimator from `estimation`.

`spec`, `result` and `development` hold the options, the figures and the records of the sample that the fits share.
`unused_inputs` warns of settings and columns that a fit passes over.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
