from .arrears import (
    DAYS_IN_MONTH as DAYS_IN_MONTH,
    ArrearsCounts as ArrearsCounts,
    ArrearsUnit as ArrearsUnit,
    arrears_in_days as arrears_in_days,
    arrears_warnings as arrears_warnings,
    limit_in_days as limit_in_days,
)
from .checks import (
    check_book as check_book,
    check_one_currency as check_one_currency,
    reporting_dates as reporting_dates,
)
from .identifiers import looks_like_identifier as looks_like_identifier, repeated_accounts as repeated_accounts
from .loan_figures import ColumnOrNumber as ColumnOrNumber, LoanFigure as LoanFigure
from .vocabulary import (
    BALLOON as BALLOON,
    BORROWER_ID as BORROWER_ID,
    CURRENCY as CURRENCY,
    DAYS_PAST_DUE as DAYS_PAST_DUE,
    DEFAULT_FLAG as DEFAULT_FLAG,
    DRAWING as DRAWING,
    DRAWN as DRAWN,
    LGD as LGD,
    LIMIT as LIMIT,
    LOAN_ID as LOAN_ID,
    MONTHS_LEFT as MONTHS_LEFT,
    REPORTING_DATE as REPORTING_DATE,
    STAGE as STAGE,
    UNDRAWN as UNDRAWN,
    Concept as Concept,
    warn_of_unused_columns as warn_of_unused_columns,
)
