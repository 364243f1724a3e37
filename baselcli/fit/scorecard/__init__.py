"""Scorecards: features that are cut into bins, each bin with a weight of evidence (WoE).

`cells` counts a feature's rows and defaults in narrow cells, and `binning` merges the cells into the `bins` with the
highest information value. `hand_edges` checks the bins that a user sets, and `bin_notices` says what a user should
know about any bins.

`--penalty smooth` fits all the features' bins together. `smooth` runs it: `curves` gives each feature a penalised curve
over its cells and later merges that curve into bins, and `additive` fits the curves.
"""
