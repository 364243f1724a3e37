"""`lifetime fit`: the hazards of default and of prepayment, by the age of a loan.

`spec` has the command's options, `fitting` its steps, and `result` its figures and how they are shown. `exit_model`
fits the hazard of one kind of exit, with the features for age from `age_terms`.
"""
