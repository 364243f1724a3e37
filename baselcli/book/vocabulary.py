"""The usual column names for each banking concept.

Names match whatever their case, spaces, hyphens, dots and underscores, so `IFRS9 Stage` is `ifrs9_stage`.
A command never uses a column because of this vocabulary alone, as that would change the result of a released script.
It warns that it has passed over the column, and says how to use it.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from baselcli.errors import listed, quoted
from baselcli.tables import Table


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


@dataclass(frozen=True)
class Concept:
    """Something that a bank's files record, and the names that its column usually has, the most usual first."""

    meaning: str
    """A phrase that completes "The column seems to hold ..."."""
    names: tuple[str, ...]

    def is_name(self, column: str) -> bool:
        return _key(column) in map(_key, self.names)

    def columns_in(self, table: Table) -> list[str]:
        """Return the table's columns that have one of the names, in the order of the names."""
        keys = dict.fromkeys(map(_key, self.names))
        return [column for key in keys for column in table.columns if _key(column) == key]

    def find(self, table: Table) -> str | None:
        return next(iter(self.columns_in(table)), None)


def _concept(meaning: str, names: str) -> Concept:
    return Concept(meaning, tuple(names.split()))


def _identifier_names(nouns: str) -> str:
    endings = ("_id", "_identifier", "_no", "_nr", "_nbr", "_num", "_number", "_key", "_ref", "")
    return " ".join(f"id_{noun} " + " ".join(noun + ending for ending in endings) for noun in nouns.split())


_LOAN_NAMES = _identifier_names("loan facility contract account acct").split()
LOAN_ID = Concept(
    "the loan's identifier",
    # Without an ending, `loan` is as often the amount of the loan, and `facility` or `contract` its type.
    ("id", *(name for name in _LOAN_NAMES if name not in ("loan", "facility", "contract"))),
)
BORROWER_ID = _concept(
    "the borrower's identifier", _identifier_names("obligor borrower customer client counterparty cif cust")
)
STAGE = _concept(
    "the IFRS 9 stage", "stage ifrs9_stage ifrs_stage impairment_stage ecl_stage current_stage stage_ifrs9"
)
DEFAULT_FLAG = _concept(
    "a flag for loans in default",
    "defaulted default in_default is_default is_defaulted default_flag defaulted_flag default_ind default_indicator "
    "npl npl_flag npe non_performing credit_impaired",
)
DAYS_PAST_DUE = _concept(
    "the arrears", "dpd days_past_due days_overdue days_in_arrears days_delinquent months_in_arrears"
)
DRAWN = _concept(
    "the drawn amount", "drawn drawn_amount drawn_balance balance outstanding outstanding_balance current_balance"
)
LIMIT = _concept("the credit limit", "limit credit_limit limit_amount approved_limit committed_amount facility_limit")
UNDRAWN = _concept(
    "the undrawn amount", "undrawn undrawn_amount undrawn_balance unused_limit available_credit off_balance"
)
BALLOON = _concept("a final balloon payment", "balloon balloon_amount balloon_payment residual_value")
DRAWING = _concept(
    "drawings after the default", "drawing drawings drawdown drawdowns additional_drawing further_advance new_money"
)
MONTHS_LEFT = _concept(
    "the months to maturity",
    "months_left remaining_term remaining_months months_remaining months_to_maturity residual_term",
)
LGD = _concept("the loss given default", "lgd loss_given_default")
CURRENCY = _concept("the currency", "currency ccy currency_code curr iso_currency")
REPORTING_DATE = _concept(
    "the reporting date", "as_of as_of_date reporting_date report_date reference_date snapshot_date snapshot month"
)


def warn_of_unused_columns(table: Table, remedies: Mapping[Concept, str], used: Iterable[str | None] = ()) -> None:
    """Warn once of each concept that the table has a column for, and that the command could use but does not.

    `remedies` has a sentence for each concept, which says what follows and what to do. `{column}` in it stands for the
    column's name. Leave out a concept that the command already has a column for. `used` lists the columns that the
    command reads for any other purpose.
    """
    in_use = set(used)
    for concept, remedy in remedies.items():
        columns = [column for column in concept.columns_in(table) if column not in in_use]
        if columns:
            names = listed(map(quoted, columns))
            subject = f"column {names} seems" if len(columns) == 1 else f"columns {names} seem"
            verb = "is" if len(columns) == 1 else "are"
            advice = remedy.format(column=quoted(columns[0]) if " " in columns[0] else columns[0])
            table.runtime.notices.warn(
                "unused_column", f"{table.name}: {subject} to hold {concept.meaning}, but {verb} not used. {advice}"
            )
