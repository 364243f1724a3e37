"""`validate walk-forward`: refitting a model period by period, and testing each refit out of time.

Start at `validation`. `refitting` says what is refitted, `timing` says which rows each refit may see, and `steps` tests
one refit. `coefficient_stability` tests whether the features' effects change, and `result` shows the figures.
"""
