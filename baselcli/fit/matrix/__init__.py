"""The design matrix of a regression, which may be larger than memory.

`design` builds the matrix and runs tasks over it. `blocks` holds its pieces, in memory or on disk. `moments` has its
sums of squares and products, from which correlations, VIFs and least squares follow without another pass.
"""
