"""Warnings of what `validate pd`, `lgd` or `ead` was given and passed over: thresholds, dates, grades and their PDs.

A report runs the same validations with other flags and more lights, so only the commands give these warnings.
"""

from collections.abc import Collection
from functools import partial

from baselcli.book import REPORTING_DATE, Concept, warn_of_unused_columns
from baselcli.errors import InputError, listed
from baselcli.tables import Needs, Table
from baselcli.validate.pipeline.periods import distinct_months
from baselcli.validate.pipeline.result import ValidationResult
from baselcli.validate.pipeline.scoring import ValidationSpec
from baselcli.validate.verdicts.level import LevelFinding
from baselcli.validate.verdicts.lights import LightsSpec, LitFigure

OBSERVATION_DATE = Concept("dates over several years", (*REPORTING_DATE.names, "date", "year", "period", "cohort"))
DEFAULT_DATE = Concept("dates over several years", ("default_date", "date_of_default", "default_year", "date", "year"))
_MIN_MONTHS_APART = 12
"""Dates that are so far apart are of more than one year."""


def warn_of_unused_lights(table: Table, spec: LightsSpec, used: Collection[LitFigure]) -> None:
    """Warn of thresholds for figures that this command does not have."""
    if unused := [name for name in spec.light if name not in used]:
        table.runtime.notices.warn(
            "unused_option", f"--light {listed(unused)} has no effect here, as only {listed(used)} have lights."
        )


def warn_of_unused_dates(table: Table, spec: ValidationSpec, dates: Concept, result: ValidationResult) -> None:
    """Warn if several years were tested as one, where that may have decided the verdict.

    It may have if the level is amber, as bad years are then an open question, or if there is a downturn estimate.
    """
    is_level_amber = any(isinstance(finding, LevelFinding) and finding.light == "amber" for finding in result.findings)
    if spec.date or not (is_level_amber or "downturn_back_test" in result.tests):
        return
    columns = dates.columns_in(table)
    first = next((column for column in columns if _spans_several_years(table, column)), None)
    remedy = "The rows are tested as one year. Pass --date {column} to test the long run and each period."
    warn_of_unused_columns(table, {dates: remedy}, used=[column for column in columns if column != first])


def _spans_several_years(table: Table, column: str) -> bool:
    try:
        months = table.sum(partial(distinct_months, column), Needs(text=[column]), "Reading dates")
    except InputError:
        return False  # Despite its name, --date could not read this column.
    return bool(months) and max(months) - min(months) >= _MIN_MONTHS_APART
