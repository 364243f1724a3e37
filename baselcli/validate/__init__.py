"""Testing models against outcomes, monitoring them, and comparing them.

`pd`, `lgd`, `ead` and `lifetime` each validate one kind of model. The first three run the steps of `pipeline`, and
`backtest` has the tests that LGD and EAD share. `monitoring` follows a model through time, and `comparison` sets one
model against another. `verdicts` turns the tests of all of these into traffic lights, findings and a verdict.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
