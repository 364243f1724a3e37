"""`stress shock`: the effect of one lasting shock on a portfolio's default rates and balances.

`job` runs the steps, and `spec` has the options. `response` finds how far a rate or a balance moves, by an elasticity
or along the curve of a model.
"""
