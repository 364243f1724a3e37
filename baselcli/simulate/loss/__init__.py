"""`simulate loss`: the one-year loss distribution of a scored portfolio, by Monte Carlo.

`job` runs the command, and `result` shows it. `portfolio` reads the loans in parts, and `obligors` finds the largest
borrowers. `factor_model` draws the scenarios, `defaults` draws the defaults in each, and `risk_measures` gives the VaR
and the expected shortfall.
"""
