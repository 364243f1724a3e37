"""`fit-pd`: a logistic model of the probability of default, or a scorecard.

`spec` has its options, `fitting` its steps, and `result` its figures and how they are shown.
"""
