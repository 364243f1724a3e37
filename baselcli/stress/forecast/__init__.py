"""`stress forecast` and `stress reverse`: stress models run along the baseline and the adverse scenario.

`job` and `reverse` are the two commands. Both use `forecaster`, which takes its history from `starting_point` and its
LGD from `lgd`. `bands` gives confidence bands, `attribution` shares the change among the drivers, `history` sets the
scenario beside the past, and `checks` has the warnings.
"""
