"""Models: what a model file holds, and how a model turns rows into predictions.

`kinds/` has a type for each kind of model. All but the stress model are built from the `terms` of a linear predictor,
which read their rows through `audit`. `scorecard/` turns a PD model into points, reason codes and cut-offs.
`storage` reads and writes the files, `opening` checks that a model is of the kind that a command needs, `binding`
matches its columns to a table's, `provenance` reads the record of its fit, and `ranges` finds values far from those
of development. `estimates` keeps the best estimate of a model apart from its regulatory estimate.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
