"""Scorecards: features that are cut into bins, each bin with a weight of evidence (WoE).

`cells` counts a feature's rows and defaults in narrow cells, and `binning` merges the cells into the `bins` with the
highest information value. `bin_notices` says what a user should know about those bins.

`--penalty smooth` fits all the features' bins together. `smooth` runs it: `curves` gives each feature a penalised curve
over its cells and later merges that curve into bins, and `additive` fits the curves.
"""
