"""`stress forecast` and `stress reverse`: stress models run along the baseline and the adverse scenario.

`job` and `reverse` are the two commands, and `spec` has their options. Both use `forecaster`, which puts together the
`models`, the `starting_point`, the `anchor` and the `lgd`. `bands` gives confidence bands, `attribution` shares the
change among the drivers, `history` sets the scenario beside the past, and `checks` has the warnings.
"""
