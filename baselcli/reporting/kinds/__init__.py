"""How each kind of model is described and tested in its report.

`reporter.py` says what a kind must supply, and `by_kind.py` picks the kind. `regression.py` has what all models with
loan-level terms share, and `loan_models.py` adds what PD, LGD and EAD models share. Each other module is one kind.
"""
