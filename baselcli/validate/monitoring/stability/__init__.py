"""`validate stability`: the population stability index (PSI) of scores and features.

Start at `validation`, whose options are in `spec`. `columns` chooses what is compared, `bins` cuts each column into
bins, and `counts` counts the rows in them. `psi` has the formulas, and `result` shows the figures.
"""
