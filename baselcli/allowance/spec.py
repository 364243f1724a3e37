"""The options of `ecl`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from baselcli.book import ArrearsUnit, ColumnOrNumber
from baselcli.formulas.ecl import DiscountTiming
from baselcli.formulas.repayment import MAX_LIFE_MONTHS, ExposureTiming, InterestBasis
from baselcli.model import ModelSource
from baselcli.ratings import ScaleSpec, ShiftSpec
from baselcli.scenario import MAX_HORIZON, ReadAs
from baselcli.specs import CommaPairs, Names, Pairs, Rate, Repeated, Share, Spec, Text, Topic, flag_name, option
from baselcli.tables import Frequency, TableInput

BOOK = Topic("The book: a column, or one value for all")
METHOD = Topic("Conventions")
STAGING = Topic("Staging")
OTHER_STAGING = Topic("Other triggers and exemptions")
SCENARIOS = Topic("Scenarios")
PATHS = Topic("Paths of the models' drivers")
LongRun = Annotated[Rate | Literal["mean", "today", "last"], Field(union_mode="left_to_right")]
"""The value to which a driver reverts after a scenario ends."""


class BookSpec(Spec):
    """Where the loan file has the terms of each contract, and the conventions by which they are projected."""

    balance: Text = BOOK.option("balance", "Gross amount owed at the reporting date.", "COL")
    rate: ColumnOrNumber = BOOK.option("rate", "Interest rate of the contract, a year.", "COL|X")
    discount_rate: ColumnOrNumber | None = BOOK.option(
        None, "Effective interest rate, where fees or a purchase price make it differ. Default: --rate.", "COL|X"
    )
    months: ColumnOrNumber = BOOK.option(
        "months", "Months to maturity; for a revolving line, of expected exposure.", "COL|N"
    )
    repayment: Text = BOOK.option("repayment", "annuity, linear, bullet or revolving.", "COL|KIND")
    lgd: ColumnOrNumber | None = BOOK.option(None, "Loss given default. Default: an LGD model's, or lgd.", "COL|X")
    grade: Text | None = BOOK.option(None, "The loan's curve. Default: grade.", "COL")
    age: Text | None = BOOK.option(
        None, "Periods since origination, for a model or curves by age. Default: age.", "COL"
    )
    undrawn: Text | None = BOOK.option(None, "Amount that can still be drawn. Default: undrawn, if present.", "COL")
    ccf: ColumnOrNumber | None = BOOK.option(None, "Share of that which is drawn by a default. Default: ccf.", "COL|X")
    cpr: ColumnOrNumber | None = BOOK.option(
        None, "Yearly prepayment rate. Default: the model's, or cpr if present.", "COL|X"
    )
    rate_unit: Literal["fraction", "percent"] | None = BOOK.option(
        None, "Of the columns of interest rates. Default: fraction, if all are below 1."
    )
    rate_basis: InterestBasis = METHOD.option(
        "nominal", "A month's rate is a twelfth of the rate, or compounds to it in a year."
    )
    exposure: ExposureTiming = METHOD.option(
        "opening",
        "The month's balance that defaults: opening, with-interest or closing.",
        "WHEN",
    )
    discount: DiscountTiming | None = METHOD.option(
        None, "From where in its month a loss is discounted. Default: end; with --cecl, none."
    )
    overdue_months: int = METHOD.option(12, "Life of a loan that is past maturity.", "N", ge=1, le=MAX_LIFE_MONTHS)
    cecl: bool = METHOD.option(False, "Lifetime loss on every loan, with no stages.")
    cancellable: Text | None = METHOD.option(
        None, "With --cecl: lines that can be cancelled at will, whose undrawn part carries no loss.", "SQL"
    )

    @model_validator(mode="after")
    def _cancellable_needs_cecl(self) -> Self:
        if self.cancellable and not self.cecl:
            raise ValueError("--cancellable applies to --cecl. IFRS 9 counts the expected drawings on such lines")
        return self


class StagingSpec(Spec):
    """The definition of default, and the tests for a significant increase in credit risk (SICR)."""

    stage: Text | None = STAGING.option(
        None, "Column of the book's own stages. The rules below can put a loan in a worse one, with a warning.", "COL"
    )
    dpd: ColumnOrNumber = STAGING.option("dpd", "Column of days past due, or 0 for a book without arrears.", "COL|N")
    dpd_unit: ArrearsUnit = STAGING.option("days", "What --dpd counts. With months, a limit below 30 is in months too.")
    defaulted: Text | None = STAGING.option(None, "Column that flags a default. Default: defaulted, if present.", "COL")
    default_days: float = STAGING.option(90, "Stage 3 from this many days past due.", "DAYS", gt=0)
    backstop_days: float = STAGING.option(30, "Stage 2 at more than this many days past due.", "DAYS", ge=0)
    pd_ratio: Text | None = STAGING.option(
        None, "Column of today's PD over that first expected. Default: pd_ratio, if present.", "COL"
    )
    origination_pd: Text | None = STAGING.option(
        None, "Instead: column of the cumulative PD that was first expected for the life now left.", "COL"
    )
    origination_pd_12m: Text | None = STAGING.option(None, "Or of the first 12-month PD, which may stand in.", "COL")
    ratio_limit: float = STAGING.option(2, "Stage 2 when the PD has grown by more than this factor.", "X", ge=1)
    min_increase: Share = STAGING.option(0, "With an origination PD: it must also have risen by this much.", "PD")
    low_risk: Share = OTHER_STAGING.option(0, "Below this 12-month PD, a rise in PD does not lead to stage 2.", "PD")
    watch_when: Text | None = OTHER_STAGING.option(
        None, "A further condition for stage 2, such as forbearance or a probation.", "SQL"
    )
    simplified: bool = OTHER_STAGING.option(False, "No stage 1, as for trade receivables.")
    initial_ecl: Text | None = OTHER_STAGING.option(
        None, "Column of the lifetime loss first expected on a loan bought or originated impaired; else blank.", "COL"
    )

    @model_validator(mode="after")
    def _one_sicr_test(self) -> Self:
        if sum(map(bool, (self.pd_ratio, self.origination_pd, self.origination_pd_12m))) > 1:
            raise ValueError("Give one of --pd-ratio, --origination-pd and --origination-pd-12m")
        if self.min_increase and not (self.origination_pd or self.origination_pd_12m):
            raise ValueError("--min-increase needs --origination-pd or --origination-pd-12m")
        return self


class DriverSpec(Spec):
    """The paths that the models' macroeconomic and other drivers take in each scenario."""

    scenario: Annotated[dict[str, Any], Pairs] = PATHS.option(
        {}, "A scenario's changes to the drivers, in YAML as for `stress`. May repeat.", "NAME=FILE"
    )
    paths: TableInput = PATHS.option(None, "Each scenario's paths, by a column scenario or by sheets.", "TABLE")
    base_paths: TableInput = PATHS.option(None, "Paths for all scenarios, where they have none of their own.", "TABLE")
    hold: Names = PATHS.option((), "Drivers that keep today's value where a scenario gives them no path.", "A,B")
    variable: Annotated[dict[str, Text], Pairs] = PATHS.option(
        {}, "A driver's name in those tables. May repeat.", "DRIVER=NAME"
    )
    read_as: Annotated[dict[str, ReadAs], CommaPairs] = PATHS.option(
        {},
        "A path is its driver's level, or as in `stress` a shift, index, inverse-index, change, growth or "
        "annual-growth. May repeat.",
        "DRIVER=HOW",
    )
    country: Text | None = PATHS.option(None, "Use only the rows of those tables that have this label.", "NAME")
    section: Text | None = PATHS.option(None, "Column of the region, if paths or changes differ by region.", "COL")
    interpolate: bool = PATHS.option(False, "Join yearly levels by straight lines, instead of holding each.")
    frequency: Frequency | None = SCENARIOS.option(
        None, "Length of a scenario's period. Default: quarter with --scenario, and otherwise month."
    )
    horizon: int | None = SCENARIOS.option(
        None, "Periods for which a scenario holds. Default: its own, or its paths'.", "N", ge=1, le=MAX_HORIZON
    )
    reversion: int = SCENARIOS.option(24, "Months after that in which drivers go to the long run.", "N", ge=0)
    long_run: Annotated[dict[str, LongRun], CommaPairs] = SCENARIOS.option(
        {},
        "A driver's long-run value: a number, mean (in development), today or last. Default: mean if a table gives "
        "its levels, and otherwise today.",
        "DRIVER=X",
    )


class EclSpec(ShiftSpec, ScaleSpec, DriverSpec, StagingSpec, BookSpec):
    """All the options of `ecl`: those above, the source of the PDs, the scenario weights and the outputs."""

    curves: TableInput = option(None, "PD curves: grade, scenario, year or month, and conditional_pd.", "TABLE")
    matrix: TableInput = option(None, "Or a one-year transition matrix, as published.", "TABLE")
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        (), "Or a model from `lifetime fit`. Repeat it for an LGD model and an EAD model.", "MODEL"
    )
    as_of: Text | None = option(
        None, "Reporting date. Default: the book's own, or else just before the paths begin.", "DATE"
    )
    by: Text | None = option(None, "Column of the segment.", "COL")
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")
    schedule: Text | None = option(None, "Also write each loan's working, by scenario and month, to this file.", "OUT")
    id: Text | None = option(
        None, "Column of the loan, for --schedule and to find repeats. Default: id or account.", "COL"
    )
    scenario_weight: Annotated[dict[str, Share], CommaPairs] = SCENARIOS.option(
        {}, "A scenario's probability; they sum to 1. May repeat.", "NAME=W"
    )
    scenario_lgd: Annotated[dict[str, ColumnOrNumber], CommaPairs] = SCENARIOS.option(
        {}, "A scenario's own LGD, as a column or a number. May repeat.", "NAME=COL"
    )

    @model_validator(mode="after")
    def _matrix_options_need_a_matrix(self) -> Self:
        matrix_options = sorted(self.model_fields_set & {*ShiftSpec.model_fields, *ScaleSpec.model_fields})
        if matrix_options and self.matrix is None:
            raise ValueError(f"{flag_name(matrix_options[0])} needs --matrix TABLE")
        return self

    @model_validator(mode="after")
    def _cecl_has_no_stages(self) -> Self:
        default_definition = {"dpd", "dpd_unit", "defaulted", "default_days"}
        stage_options = sorted(self.model_fields_set & (StagingSpec.model_fields.keys() - default_definition))
        if stage_options and self.cecl:
            raise ValueError(f"{flag_name(stage_options[0])} has no effect with --cecl, which has no stages")
        return self
