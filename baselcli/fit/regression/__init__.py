"""One regression from end to end, with any estimator.

`procedure` runs it: screening, the check for leakage (`leakage`), stepwise `selection`, and the table of `coefficients`
with their expected signs. Afterwards, `discrimination` says how well a binary model ranks, and `residuals` tests the
assumptions of least squares.
"""
