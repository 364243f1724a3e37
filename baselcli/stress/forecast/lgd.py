"""The LGD of a forecast by section and period: a number, tied to the default rate, or from a model."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Literal, Self, cast

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Floats
from baselcli.formulas.one_factor import frye_jacobs_lgd
from baselcli.model import Model, ModelSource, Rows, StressModel, open_model, predict, source_name
from baselcli.specs import Rate, Spec, Topic
from baselcli.tables import MONTHS_IN, Chunk, Frequency, Table, open_table

LOSS = Topic("From defaults to losses")
_SMALLEST_RATE = 1e-12


class LgdSpec(Spec):
    lgd: Rate | ModelSource = LOSS.option(
        None,
        "Add credit losses at this LGD, or that of a model from `fit-lgd` or `stress fit`.",
        "X|MODEL",
        union_mode="left_to_right",
    )
    lgd_mode: Literal["fixed", "frye-jacobs"] = LOSS.option(
        "fixed", "Under frye-jacobs the number is the long-run LGD, and the LGD rises with the default rate."
    )
    rho: Rate = LOSS.option(0.15, "Asset correlation, for frye-jacobs.", "R", ge=0, lt=1)

    @model_validator(mode="after")
    def _lgd_is_usable(self) -> Self:
        if isinstance(self.lgd, float) and not 0 <= self.lgd <= 1:
            raise ValueError("--lgd is a fraction such as 0.45, or 45%")
        if self.lgd_mode == "frye-jacobs" and not isinstance(self.lgd, float):
            raise ValueError("--lgd-mode frye-jacobs needs the long-run LGD as a number, such as --lgd 45%")
        return self


def open_lgd_model(spec: LgdSpec, panel: Table, section: str | None) -> Model | StressModel | None:
    """A model of loans is applied to each section's averages, so the panel must hold all that it reads."""
    if spec.lgd is None or isinstance(spec.lgd, float):
        return None
    model = cast(Model | StressModel, open_model(spec.lgd, panel.runtime, Model, StressModel))
    if isinstance(model, StressModel):
        return model
    if model.kind != "lgd":
        raise InputError(f"--lgd: {source_name(spec.lgd)} has `kind: {model.kind}`, but an LGD model is needed.")
    lacking = [name for name in model.needs.numbers if name and not panel.find(name)]
    lacking += [name for name in model.needs.text if name and (not section or panel.find(name) != panel.find(section))]
    if lacking:
        raise InputError(
            f"--lgd: the model reads {listed(dict.fromkeys(lacking))}, of which {panel.name} has no average. Add "
            "numbers with `prep panel --mean`, or run the scenario loan by loan with `stress loans`."
        )
    return model.renamed(panel.column)


def _predicted(model: Model, chunk: Chunk) -> list[Floats]:
    return [predict(model, Rows(chunk))]


def lgd_at_averages(
    model: Model, beside: Table, sections: Sequence[str], paths: Mapping[str, Floats], steps: int
) -> Floats:
    columns = {name: paths[name].ravel() for name in model.needs.numbers if name}
    columns |= {name or "\0section": np.repeat(sections, steps) for name in model.needs.text or [None]}
    cells = open_table(pa.table(columns), beside.runtime, name="the scenario's paths")
    [lgd] = cells.gather(partial(_predicted, model), model.needs)
    return lgd.reshape(len(sections), steps)


def lgd_with_default_rate(spec: LgdSpec, rate: Floats, long_run_rate: Floats, frequency: Frequency) -> Floats:
    """Frye and Jacobs' function, which is of yearly default rates."""

    def yearly(values: Floats) -> Floats:
        over_a_year = 1 - (1 - np.clip(values, 0, 1)) ** (MONTHS_IN["year"] / MONTHS_IN[frequency])
        return np.clip(over_a_year, _SMALLEST_RATE, 1 - _SMALLEST_RATE)

    return frye_jacobs_lgd(yearly(rate), yearly(long_run_rate)[:, None], spec.lgd, spec.rho)
