"""Which details of a loan the capital rules read, given the regime and the asset classes in the book.

An option for a detail that is not read gets a warning. So does a column of a detail that would be read, but for which
no option was given.
"""

from functools import partial
from typing import NamedTuple

from baselcli.book import DEFAULT_FLAG, Concept, warn_of_unused_columns
from baselcli.errors import listed
from baselcli.formulas.arguments import choice_key
from baselcli.formulas.irb import ASSET_CLASS_NAMES
from baselcli.notices import Notice, warning
from baselcli.regulatory_capital.irb.spec import IrbSpec
from baselcli.specs import flag_name, unused_option
from baselcli.tables import Chunk, Needs, Table

_ALL_CLASSES = tuple(ASSET_CLASS_NAMES)
_CLASSES_WITH_FLOORS = tuple(name for name in ASSET_CLASS_NAMES if name != "sovereign")
_CLASSES_WITH_SECURED_FLOORS = ("corporate", "other_retail")


class LoanDetail(NamedTuple):
    """A detail of a loan, with the usual names of its column and the cases in which the rules read it."""

    concept: Concept
    classes: tuple[str, ...]
    is_basel3_only: bool = False
    only_sets_a_floor: bool = False


LOAN_DETAILS = {
    "maturity": LoanDetail(
        Concept(
            "the maturity", ("maturity", "effective_maturity", "maturity_years", "years_left", "residual_maturity")
        ),
        ("corporate", "sovereign", "bank"),
    ),
    "turnover": LoanDetail(
        Concept("the annual sales", ("turnover", "annual_turnover", "annual_sales", "annual_revenue")), ("corporate",)
    ),
    "financial": LoanDetail(
        Concept("a flag for financial institutions", ("financial", "is_financial", "financial_institution")),
        ("corporate", "bank"),
        is_basel3_only=True,
    ),
    "transactor": LoanDetail(
        Concept("a flag for transactors", ("transactor", "is_transactor", "transactor_flag")),
        ("qrre",),
        is_basel3_only=True,
        only_sets_a_floor=True,
    ),
    "defaulted": LoanDetail(DEFAULT_FLAG, _ALL_CLASSES),
    "elbe": LoanDetail(
        Concept("the best estimate of the loss in default", ("elbe", "expected_loss_best_estimate")), _ALL_CLASSES
    ),
    "collateral": LoanDetail(
        Concept("the kind of collateral", ("collateral", "collateral_type")),
        _CLASSES_WITH_SECURED_FLOORS,
        is_basel3_only=True,
        only_sets_a_floor=True,
    ),
    "secured_share": LoanDetail(
        Concept("the share that collateral covers", ("secured_share",)),
        _CLASSES_WITH_SECURED_FLOORS,
        is_basel3_only=True,
        only_sets_a_floor=True,
    ),
    "standardised_ccf": LoanDetail(
        Concept("the standardised conversion factor", ("standardised_ccf", "standardized_ccf")),
        _CLASSES_WITH_FLOORS,
        is_basel3_only=True,
        only_sets_a_floor=True,
    ),
}
"""The details, by the key of the option that names each one's column."""


def check_scope(table: Table, spec: IrbSpec, asset_class: str | int, *, has_ead_model: bool) -> None:
    """Warn of the options that the rules do not read for this book, and of the unnamed columns that they would read."""
    given = {key: getattr(spec, key) for key in LOAN_DETAILS if getattr(spec, key)}
    unnamed = [key for key, detail in LOAN_DETAILS.items() if key not in given and detail.concept.find(table)]
    if not (given or unnamed or spec.no_floors):
        return
    classes = _classes_in_book(table, asset_class)
    if not classes:
        return
    notices = table.runtime.notices
    for key in given:
        if reason := _why_not_read(LOAN_DETAILS[key], spec, classes):
            notices.add(_unread_option_warning(key, reason))
    if spec.no_floors and classes == {"sovereign"} and not has_ead_model:
        notices.add(unused_option("no_floors", "on sovereigns, which have no floors"))

    if all(_has_no_elbe(name, spec) for name in classes):
        unnamed = [key for key in unnamed if key != "elbe"]
    remedies = {
        LOAN_DETAILS[key].concept: f"Pass {flag_name(key)} {{column}} to use it."
        for key in unnamed
        if not _why_not_read(LOAN_DETAILS[key], spec, classes)
    }
    if DEFAULT_FLAG in remedies:
        remedies[DEFAULT_FLAG] = (
            "If it flags the loans that are in default today, pass --defaulted {column}. If it is a later outcome, "
            "leave it out with `prep convert --keep`."
        )
    warn_of_unused_columns(table, remedies, used=map(table.find, given.values()))


def _why_not_read(detail: LoanDetail, spec: IrbSpec, classes: set[str]) -> str | None:
    """Return a clause that says why the rules read this detail for no loan, or None if they do read it."""
    if detail.is_basel3_only and spec.regime == "basel2":
        return "with --regime basel2, as only Basel III reads it"
    if detail.only_sets_a_floor and spec.no_floors:
        return "with --no-floors, as it only sets a floor"
    if set(detail.classes).isdisjoint(classes):
        return f"on this book, as it applies only to loans of class {listed(detail.classes)}"
    if spec.foundation and detail.classes == _CLASSES_WITH_SECURED_FLOORS:
        return None if "other_retail" in classes else "with --foundation, as a supervisory LGD has no floor"
    return None


def _unread_option_warning(key: str, reason: str) -> Notice:
    if key != "standardised_ccf":
        return unused_option(key, reason)
    # The option still asks for the EAD floor, so it is only its value that has no effect.
    text = f"The value of --standardised-ccf is not used {reason}. The EAD floor is the drawn amount."
    return warning("standardised_ccf_not_used", text)


def _has_no_elbe(asset_class: str, spec: IrbSpec) -> bool:
    """Say whether all loans of the class are under the foundation approach, which has no ELBE."""
    if spec.foundation:
        return asset_class in ("corporate", "sovereign", "bank")
    return asset_class == "bank" and spec.regime == "basel3"


def _classes_in_book(table: Table, asset_class: str | int) -> set[str]:
    """Return the classes that the book holds. A label that is no class is refused later, with its line."""
    if isinstance(asset_class, int):
        return {ASSET_CLASS_NAMES[asset_class]}
    return table.sum(partial(_classes_in_chunk, asset_class), Needs(text=[asset_class]), "Checking loans")


def _classes_in_chunk(column: str, chunk: Chunk) -> set[str]:
    _, counts = chunk.label_counts(column)
    return {choice_key(label) for label, rows in counts.items() if rows}.intersection(ASSET_CLASS_NAMES)
