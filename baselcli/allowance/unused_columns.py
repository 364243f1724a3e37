"""The columns of a book that would change its allowance, but that `ecl` uses only when it is told to."""

from baselcli.allowance.calculator import AllowanceCalculator
from baselcli.allowance.projection.contracts import ContractColumns
from baselcli.allowance.staging import StagingRules
from baselcli.book import (
    BALLOON,
    DAYS_PAST_DUE,
    DEFAULT_FLAG,
    LIMIT,
    MONTHS_LEFT,
    STAGE,
    UNDRAWN,
    Concept,
    warn_of_unused_columns,
)
from baselcli.tables import Table

_EIR = Concept("the effective interest rate", ("eir", "effective_interest_rate", "effective_rate", "discount_rate"))
_CCF = Concept("a credit conversion factor", ("ccf", "credit_conversion_factor"))
_ORIGINATION_PD = Concept(
    "the PD at origination", ("origination_pd", "origination_pd_12m", "pd_at_origination", "initial_pd", "orig_pd")
)
_WATCHLIST = Concept(
    "a trigger of stage 2", ("sicr", "sicr_flag", "watchlist", "watch_flag", "forborne", "forbearance")
)
_POCI = Concept("the loans that were purchased or originated credit-impaired", ("poci", "poci_flag", "initial_ecl"))


def warn_of_unused_book_columns(book: Table, calculator: AllowanceCalculator) -> None:
    """Warn of each such column. One that only divides the result into segments has still had no part in it."""
    projection = calculator.projection
    remedies = _staging_remedies(book, calculator.staging) | _contract_remedies(book, projection.contracts)
    if projection.ead_estimate:
        remedies.pop(LIMIT, None)
        remedies.pop(_CCF, None)
    if projection.discount_timing == "none":
        remedies.pop(_EIR, None)
    needs = projection.needs + calculator.staging.needs
    warn_of_unused_columns(book, remedies, [*needs.numbers, *needs.text])


def _staging_remedies(book: Table, staging: StagingRules) -> dict[Concept, str]:
    remedies = {}
    if not staging.defaulted:
        remedies[DEFAULT_FLAG] = "Loans that it flags may count as performing. Pass --defaulted {column}."
    if not staging.dpd.column and not book.find("dpd"):  # A number in place of the column dpd is deliberate.
        remedies[DAYS_PAST_DUE] = "Pass --dpd {column}."
    if staging.is_cecl:
        return remedies
    if not staging.initial_ecl:
        remedies[_POCI] = "Give the loss that was first expected of each with --initial-ecl."
    if staging.stage_column:
        return remedies  # The book's stages already reflect its triggers of stage 2.
    remedies[STAGE] = "The stages are worked out afresh. To keep the book's own, pass --stage {column}."
    if not staging.spec.simplified:
        if not staging.tests_sicr:
            remedies[_ORIGINATION_PD] = "Pass it as --origination-pd or, if it covers a year, --origination-pd-12m."
        if not staging.watchlist:
            remedies[_WATCHLIST] = "Give the condition with --watch-when."
    return remedies


def _contract_remedies(book: Table, contracts: ContractColumns) -> dict[Concept, str]:
    remedies = {
        BALLOON: "An annuity or a linear loan is repaid in full by its instalments, so its later exposure is too low. "
        "Give the balloon a row and an id of its own, as a bullet."
    }
    if not contracts.undrawn:
        nothing_drawn = "Nothing is drawn beyond the balance."
        remedies[UNDRAWN] = f"{nothing_drawn} Pass --undrawn {{column}}, with --ccf."
        if not UNDRAWN.find(book):
            remedy = f"{nothing_drawn} Add a column undrawn with `prep convert --derive`, and give --ccf."
            remedies[LIMIT if LIMIT.find(book) else _CCF] = remedy
    if not contracts.months.column and not book.find("months"):
        remedies[MONTHS_LEFT] = "Every loan has the term of --months. Pass --months {column}."
    if not contracts.eir:
        remedies[_EIR] = "Losses are discounted at the contract's rate. Pass --discount-rate {column}."
    return remedies
