"""A development or validation sample: its outcomes, weights and clusters, and sums over its rows.

`Sample` (in `settings`) says what a table's rows mean. It is built from the flags in `options`, from what the model's
fit recorded (`inheritance`), and from `outcomes`, `units` and `window`. `SampleRows` (in `rows`) then holds each row's
outcome beside its prediction, with the help of `columns`, `clusters` and `design_effect`, and `means` compares the
two. `summary` and `codes` describe the columns of a development sample, `recording` writes a model's provenance, and
`lifetime/` has what is particular to lifetime models.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
