"""A type for each kind of model file.

`pd`, `lgd` and `ead` give one figure for each loan, and share the keys and checks of `base`. The regression methods
that LGD and EAD models have in common are in `fraction`. `hazard` is the lifetime model, and `stress` the regression
of a loss rate on macroeconomic drivers.
"""
