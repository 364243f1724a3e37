from .arrears import DAYS_IN_MONTH as DAYS_IN_MONTH
from .identifiers import looks_like_identifier as looks_like_identifier, repeated_accounts as repeated_accounts
from .loan_figures import ColumnOrNumber as ColumnOrNumber, LoanFigure as LoanFigure
