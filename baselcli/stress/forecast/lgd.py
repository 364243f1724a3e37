"""The LGD of each section and period: from a model of loans, or tied to the default rate."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.formulas.one_factor import frye_jacobs_lgd
from baselcli.model import Audit, AuditedRows, BestEstimate, LgdModel
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Runtime, Table, open_table

MIN_RATE = 1e-12


def lgd_at_averages(
    lgd: BestEstimate[LgdModel], sections: Sequence[str], paths: Mapping[str, Floats], horizon: int, runtime: Runtime
) -> Floats:
    """Score each section in each period as if it were one loan, whose numbers are those of the drivers' paths."""
    cells = _cells_as_loans(lgd.model, sections, paths, horizon, runtime)
    [values] = cells.gather(partial(_predicted_lgd, lgd), lgd.model.needs)
    return values.reshape(len(sections), horizon)


def audit_at_averages(
    lgd: BestEstimate[LgdModel], sections: Sequence[str], paths: Mapping[str, Floats], horizon: int, runtime: Runtime
) -> Audit:
    """Return what the model counts when `lgd_at_averages` scores these paths, such as values far outside its range."""
    cells = _cells_as_loans(lgd.model, sections, paths, horizon, runtime)
    return cells.sum(partial(_audit, lgd), lgd.model.needs)


def _cells_as_loans(
    model: LgdModel, sections: Sequence[str], paths: Mapping[str, Floats], horizon: int, runtime: Runtime
) -> Table:
    columns = {name: paths[name].ravel() for name in model.needs.numbers if name}
    # The only text that the model may read is the section. A model that reads nothing still needs one row a cell.
    for name in model.needs.text or [None]:
        columns[name or "\0section"] = np.repeat(sections, horizon)
    return open_table(pa.table(columns), runtime, name="the scenario's paths")


def _predicted_lgd(lgd: BestEstimate[LgdModel], chunk: Chunk) -> list[Floats]:
    return [lgd.predict(AuditedRows(chunk))]


def _audit(lgd: BestEstimate[LgdModel], chunk: Chunk) -> Audit:
    rows = AuditedRows(chunk)
    lgd.predict(rows)
    return rows.audit


def lgd_with_default_rate(
    rate: Floats, long_run_rate: Floats, long_run_lgd: float, correlation: float, frequency: Frequency
) -> Floats:
    """Return the LGD by Frye and Jacobs' function, which is of yearly default rates.

    `rate` is sections by periods, and `long_run_rate` has an entry for each section. Both are rates for one period.
    The function has no LGD above 1, so such an LGD stays as it is.
    """
    if long_run_lgd > 1:
        return np.full(rate.shape, long_run_lgd)
    yearly_long_run_rate = _yearly_rate(long_run_rate, frequency)[:, None]
    return frye_jacobs_lgd(_yearly_rate(rate, frequency), yearly_long_run_rate, long_run_lgd, correlation)


def _yearly_rate(rate: Floats, frequency: Frequency) -> Floats:
    """Return `1 − (1 − rate)^(periods in a year)`, kept off 0 and 1."""
    periods_in_year = MONTHS_IN["year"] / MONTHS_IN[frequency]
    yearly = 1 - (1 - np.clip(rate, 0, 1)) ** periods_in_year
    return np.clip(yearly, MIN_RATE, 1 - MIN_RATE)
