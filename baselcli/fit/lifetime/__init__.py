"""`lifetime fit`: the hazards of default and of prepayment, by the age of a loan.

`spec` has the command's options, `fitting` its steps, and `result` its figures and how they are shown. `exit_model`
fits the hazard of one kind of exit, with the features for age from `age_terms`. `loan_checks` reads each loan's rows
together, to refuse impossible ones and to find the columns that change over a loan's life.
"""
