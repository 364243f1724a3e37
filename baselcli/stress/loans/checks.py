"""The checks of `stress loans` on its loan file, and on options that find nothing in it to apply to."""

from baselcli.book import DEFAULT_FLAG, DRAWN, LIMIT, UNDRAWN, Concept, check_book, warn_of_unused_columns
from baselcli.errors import counted
from baselcli.model import recorded_value
from baselcli.notices import Notice, warning
from baselcli.regulatory_capital import IrbSpec
from baselcli.specs import unused_option
from baselcli.stress.loans.scoring import LoanScorer
from baselcli.stress.loans.spec import StressLoansSpec
from baselcli.tables import Table, Totals

_IRB_OPTIONS_FOR_LOSSES = ("defaulted", "elbe")


def check_loans(table: Table, spec: StressLoansSpec, scorer: LoanScorer) -> None:
    """Check the book, and warn of columns that would change the losses but are not used."""
    check_book(table)
    remedies: dict[Concept, str] = {}
    # With --asset-class, the IRB calculator looks for the flag.
    if not (spec.defaulted or spec.asset_class):
        remedies[DEFAULT_FLAG] = "Those loans are stressed as if they performed. Pass --defaulted {column}."
    exposure = scorer.exposure
    if not (scorer.ead or exposure.limit) and DRAWN.is_name(exposure.column):
        remedies[LIMIT] = "Undrawn amounts lose nothing. Instead of --ead, pass --drawn, --limit {column} and --ccf."
        remedies[UNDRAWN] = "Undrawn amounts lose nothing. Instead of --ead, pass --drawn, --limit and --ccf."
    # The column on which the PD model was fitted says what happened later, and not what is in default today.
    target = recorded_value(scorer.pd.best.model, ["spec", "target"])
    outcome = table.find(target) if isinstance(target, str) else None
    warn_of_unused_columns(table, remedies, used=[*scorer.needs.numbers, *scorer.needs.text, outcome])


def idle_option_warnings(spec: StressLoansSpec, total: Totals, *, writes_rows: bool) -> list[Notice]:
    """Name the options that had nothing to apply to. `total` has the sums over all loans."""
    reasons: dict[str, str] = {}
    if not spec.asset_class:
        for_rwa = [key for key in IrbSpec.model_fields if key not in _IRB_OPTIONS_FOR_LOSSES]
        reasons |= {key: "without --asset-class" for key in for_rwa if key in spec.model_fields_set}
    if spec.elbe and not spec.defaulted and total.performing == total.n:
        reasons["elbe"] = "without --defaulted, as no loan is in default"
    if spec.keep is not None and not writes_rows:
        reasons["keep"] = "without --output"
    if spec.income_fall and not (spec.income or spec.margin):
        reasons["income_fall"] = "without --income or --margin"
    return [unused_option(key, reason) for key, reason in reasons.items()]


def certain_default_warnings(total: Totals) -> list[Notice]:
    """Warn of performing loans whose PD of today rounds to 1."""
    if not total.certain_to_default:
        return []
    text = (
        f"The PD rounds to 1 for {counted(int(total.certain_to_default), 'performing loan')}, whose loss is certain "
        "with or without the stress. Check the units of the model's inputs. If the loans are in default "
        "already, flag them with --defaulted."
    )
    return [warning("pd_rounds_to_one", text)]
