"""Loans at one date.

`vocabulary` has the usual column names of each concept, and `checks` has the guards that every book gets.
`identifiers` recognises the columns that name a loan or a borrower. `loan_figures` reads a figure that is given as a
column or as one number for all loans. `arrears` has the rule and the guard for the unit of days past due.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
