"""The drawn amounts and limits of the scored rows, and the credit conversion factors (CCFs) that follow from them.

A CCF is unstable where little is undrawn. It is therefore tested only below a utilisation called the switch.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.model import AuditedRows, CreditLine, CreditLineAmounts
from baselcli.sample import ACTUAL, MeanComparison, SampleRows, column_of, compare_means_by, values_in, weights_of
from baselcli.tables import Chunk, Needs, Totals, sum_all, working_table
from baselcli.validate.pipeline.columns import DOWNTURN, PREDICTED, ColumnSource
from baselcli.validate.pipeline.years import with_years

DRAWN = "drawn"
LIMIT = "limit"
_CENT = 0.01
_CCF_DECIMALS = 10
"""A predicted CCF is rounded to so many decimals, so that all loans of one pool have exactly the same value."""


@dataclass(frozen=True)
class _LineAmount:
    """The drawn amount or the limit of each credit line."""

    line: CreditLine
    name: Literal["drawn", "limit"]

    @property
    def needs(self) -> Needs:
        return self.line.needs

    def values(self, rows: AuditedRows) -> Floats:
        return getattr(self.line.amounts(rows), self.name)


def credit_line_columns(line: CreditLine) -> dict[str, ColumnSource]:
    """Return the columns that the scored rows must have for the other functions of this module."""
    return {DRAWN: _LineAmount(line, "drawn"), LIMIT: _LineAmount(line, "limit")}


def _amounts_of(chunk: Chunk) -> CreditLineAmounts:
    return CreditLineAmounts(column_of(chunk, DRAWN), column_of(chunk, LIMIT))


def rows_as_ccfs(rows: SampleRows, switch_at: float) -> SampleRows:
    """Return the rows below the switch, with CCFs in place of the realised and the estimated amounts."""
    width = len(rows.table.columns)
    table, _ = working_table(rows.table, partial(_ccf_columns, switch_at), rows.needs, width=width)
    return replace(rows, table=table)


def _ccf_columns(switch_at: float, chunk: Chunk) -> tuple[dict[str, Floats], int]:
    below_switch = chunk.filter(_amounts_of(chunk).by_ccf(switch_at))
    drawn, limit = _amounts_of(below_switch)
    columns = {name: column_of(below_switch, name) for name in below_switch.batch.schema.names}
    columns[ACTUAL] = conversion.conversion_factor(columns[ACTUAL], drawn, limit)
    columns[PREDICTED] = conversion.conversion_factor(columns[PREDICTED], drawn, limit).round(_CCF_DECIMALS)
    if DOWNTURN in columns:
        columns[DOWNTURN] = conversion.conversion_factor(columns[DOWNTURN], drawn, limit)
    return columns, len(below_switch)


def rows_near_limit(rows: SampleRows, switch_at: float) -> SampleRows:
    """Return the rows that are not below the switch, whose amounts are tested directly."""
    return rows.where(partial(_is_near_limit, switch_at))


def _is_near_limit(switch_at: float, chunk: Chunk) -> Mask:
    return ~_amounts_of(chunk).by_ccf(switch_at)


def levels_by_utilisation(rows: SampleRows) -> dict[str, MeanComparison]:
    """Sum the predicted and the realised amounts in each band of utilisation that has rows."""
    levels = compare_means_by(rows, values_in(PREDICTED), _utilisation_band, len(conversion.BAND_NAMES), is_pd=False)
    levels = with_years(levels, rows, PREDICTED, _utilisation_band, is_pd=False)
    return {name: level for name, level in zip(conversion.BAND_NAMES, levels, strict=True) if level.n}


def _utilisation_band(chunk: Chunk) -> Integers:
    return conversion.utilisation_bands(*_amounts_of(chunk))


class CreditLineSums(NamedTuple):
    """The sums over a sample of credit lines that its back-tests do not give."""

    totals: Totals
    """These are `drawn`, `absolute_error`, `predicted_below_switch` and `undrawn_below_switch`."""
    rows_below_drawn: int
    """The number of rows whose predicted EAD is less than the drawn amount."""
    ccf_outliers: conversion.CcfOutliers

    @classmethod
    def of(cls, rows: SampleRows, switch_at: float) -> "CreditLineSums":
        return rows.sum(partial(_sum_credit_lines, switch_at), "Validating")

    def ccf_year_spread(self, year_effect: float) -> float:
        """Return how far the CCF rises in a year that raises the total EAD by the share `year_effect`.

        That is `year_effect × predicted EAD / undrawn amount`, over the rows below the switch.
        """
        undrawn = self.totals.undrawn_below_switch
        return year_effect * self.totals.predicted_below_switch / undrawn if undrawn else 0.0


def _sum_credit_lines(switch_at: float, chunk: Chunk) -> CreditLineSums:
    amounts = _amounts_of(chunk)
    weights = weights_of(chunk)
    actual = column_of(chunk, ACTUAL)
    predicted = column_of(chunk, PREDICTED)
    is_below_switch = amounts.by_ccf(switch_at)
    totals = sum_all(
        len(chunk),
        weights,
        drawn=amounts.drawn,
        absolute_error=np.abs(actual - predicted),
        predicted_below_switch=predicted * is_below_switch,
        undrawn_below_switch=amounts.undrawn * is_below_switch,
    )
    realised_ccfs = conversion.conversion_factor(actual, *amounts)[is_below_switch]
    return CreditLineSums(
        totals=totals,
        rows_below_drawn=int(np.count_nonzero(predicted < amounts.drawn - _CENT)),
        ccf_outliers=conversion.CcfOutliers.of(realised_ccfs, weights[is_below_switch]),
    )
