"""`validate replicate`: estimate a model's terms again on its development data, and compare."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from baselcli.errors import InputError, listed
from baselcli.model import ModelFile, ModelSource, open_model_file, recorded, recorded_figure, source_name
from baselcli.replication.comparison import Replica
from baselcli.replication.result import ReplicateResult
from baselcli.specs import flag_name
from baselcli.tables import Table


def _replicator(kind: str) -> Callable[[Any, Table], Replica]:
    """They import statsmodels, which the command's help should not wait for."""
    from baselcli.replication.ead import replicate_ead
    from baselcli.replication.lgd import replicate_lgd
    from baselcli.replication.lifetime import replicate_hazards
    from baselcli.replication.pd import replicate_pd
    from baselcli.replication.stress import replicate_panel

    replicators: dict[str, Callable[[Any, Table], Replica]] = {
        "pd": replicate_pd,
        "lgd": replicate_lgd,
        "ead": replicate_ead,
        "stress": replicate_panel,
        "lifetime": replicate_hazards,
    }
    return replicators[kind]


def can_replicate(model: ModelFile) -> bool:
    """A model that was typed, or made of rules, records no fit."""
    return bool(recorded(model, "spec") and recorded(model, "result", "coefficients"))


def validate_replicate(source: ModelSource, table: Table) -> ReplicateResult:
    model = open_model_file(source, table.runtime)
    if not can_replicate(model):
        raise InputError(
            f"{source_name(source)} records no fit, so there is none to replicate. Fit its terms with --select none, "
            "and compare the two files with `validate diff`."
        )
    # What statsmodels would warn of shows as figures that differ, or as a fit that does not converge.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        replica = _replicator(model.kind)(model, table)

    pairs = replica.coefficients | replica.figures
    edited = [name for name, pair in pairs.items() if pair.is_edited]
    differing = [name for name, pair in pairs.items() if not pair.agrees]
    is_same_data = recorded(model, "data").get("sha256") == table.fingerprint()
    differences = [abs(pair.difference) for pair in replica.coefficients.values() if not math.isnan(pair.difference)]
    fitted_rows = recorded_figure(model, "data", "rows")

    notes, cautions = list(replica.notes), []
    if getattr(model, "calibration", None):
        notes.append("The calibration leaves the coefficients as they were fitted, and is not replicated.")
    if edited:
        cautions.append(f"Edited since the fit: {listed(edited)}.")
    if differing:
        cautions.append(f"The replica differs in {listed(differing, 6)}.{_likely_cause(model, table, is_same_data)}")
    elif not is_same_data:
        notes.append("The fingerprint differs, but the figures agree: this looks like the same rows in another file.")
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
        notes=tuple(notes),
        warnings=tuple(cautions),
    )


def _likely_cause(model: ModelFile, table: Table, is_same_data: bool) -> str:
    if not is_same_data:
        return f" By its fingerprint, {table.name} is not the data of the fit."
    fitted, given = recorded(model, "reading"), table.reading.stated()
    if flags := [flag_name(key) for key in {**fitted, **given} if key != "na" and fitted.get(key) != given.get(key)]:
        return f" The fit read this file with another {listed(flags)}."
    return ""
