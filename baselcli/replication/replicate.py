"""`validate replicate`: estimate a model's terms again on its development data, and compare."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.model import (
    HazardModel,
    Model,
    ModelFile,
    ModelSource,
    StoredModel,
    fit_command,
    open_model_file,
    recorded_figure,
    recorded_section,
    source_name,
)
from baselcli.notices import NoticeLog
from baselcli.replication.comparison import Replica
from baselcli.replication.result import ReplicateResult
from baselcli.specs import flag_name
from baselcli.tables import Table


def validate_replicate(source: ModelSource, table: Table) -> ReplicateResult:
    """Estimate a fitted model again, and name each figure that was edited since or that the replica does not give."""
    model = open_model_file(source, table.runtime)
    if not (recorded_section(model, "spec") and recorded_section(model, "result", "coefficients")):
        selection = "" if model.kind == "stress" else " and no selection"
        raise InputError(
            f"{source_name(source)} records no fit, so there is none to replicate. Fit its terms with "
            f"`{fit_command(model)}`{selection}, and compare the two files with `validate diff`."
        )
    _check_has_columns_of_fit(model, table)
    # What statsmodels would warn of shows as figures that differ, or as a fit that does not converge.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        replica = _replicate(model, table)

    pairs = replica.coefficients | replica.figures
    edited = [name for name, pair in pairs.items() if pair.is_edited]
    differing = [name for name, pair in pairs.items() if not pair.agrees]
    is_same_data = recorded_section(model, "data").get("sha256") == table.fingerprint()
    differences = [abs(pair.difference) for pair in replica.coefficients.values() if not math.isnan(pair.difference)]
    fitted_rows = recorded_figure(model, "data", "rows")

    log = NoticeLog(replica.notices)
    if isinstance(model, Model) and model.calibration:
        log.note(
            "calibration_not_replicated",
            "The calibration leaves the coefficients as they were fitted, and is not replicated.",
        )
    if edited:
        log.warn("edited_since_fit", f"Edited since the fit: {listed(edited)}.")
    if differing:
        cause = _likely_cause(model, table, is_same_data)
        log.warn("replica_differs", f"The replica differs in {listed(differing, 6)}. {cause}".rstrip())
    elif not is_same_data:
        log.note(
            "same_rows_in_another_file",
            "The fingerprint differs, but the figures agree: this looks like the same rows in another file.",
        )
    return ReplicateResult(
        agrees=not differing,
        largest_difference=max(differences, default=math.nan),
        fingerprint_matches=is_same_data,
        edited=edited,
        differing=differing,
        software=replica.software,
        n=replica.rows,
        fitted_n=None if fitted_rows is None else int(fitted_rows),
        coefficients=replica.coefficients,
        figures=replica.figures,
        notices=tuple(log),
    )


def _check_has_columns_of_fit(model: StoredModel, table: Table) -> None:
    """Refuse a table without the fit's outcome or age. This command has no flag that could name another column."""
    options = recorded_section(model, "spec")
    if isinstance(model, HazardModel):
        columns = [str(options.get("event", "event")), model.age]
    elif isinstance(model, Model):
        columns = [str(options.get("target", model.kind))]
    else:
        return
    for column in columns:
        if table.find(column) is None:
            raise InputError(
                f"{table.name} has no column {quoted(column)}, which the fit read. Give the development data."
            )


def _replicate(model: StoredModel, table: Table) -> Replica:
    # These modules import statsmodels, which the command's help should not wait for.
    from baselcli.replication.fraction import replicate_ead, replicate_lgd
    from baselcli.replication.lifetime import replicate_hazards
    from baselcli.replication.pd import replicate_pd
    from baselcli.replication.stress import replicate_stress

    by_kind: dict[str, Callable[[Any, Table], Replica]] = {
        "pd": replicate_pd,
        "lgd": replicate_lgd,
        "ead": replicate_ead,
        "stress": replicate_stress,
        "lifetime": replicate_hazards,
    }
    return by_kind[model.kind](model, table)


def _likely_cause(model: ModelFile, table: Table, is_same_data: bool) -> str:
    """Return a sentence on why the replica may differ, or nothing if no cause can be seen."""
    if not is_same_data:
        return f"By its fingerprint, {table.name} is not the data of the fit."
    in_fit = recorded_section(model, "reading")
    in_replica = table.reading.stated()
    # The codes of --na are inherited from the fit, so they cannot be the cause.
    flags = [flag_name(key) for key in in_fit | in_replica if key != "na" and in_fit.get(key) != in_replica.get(key)]
    return f"The fit read this file with another {listed(flags)}." if flags else ""
