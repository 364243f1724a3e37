"""Estimating a model again with other software. Nothing here may use `fit`, or the estimators in `formulas`.

`replicate` hands each kind of model to `pd`, `fraction` (LGD and EAD, with their `methods`), `lifetime` or `stress`
(which reads a `panel`). They turn the model's terms into a `design`, read the `development_data`, run a `regression`
by one of the `estimators`, and set each estimate beside the file's in a `comparison`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
