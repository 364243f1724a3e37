"""`capital`: IRB risk weight, RWA, capital and expected loss for each loan, with totals."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas import irb_parameters
from baselcli.formulas.arrays import Floats
from baselcli.model import LINE, CreditLine, Rows
from baselcli.notices import Notice, note, warning
from baselcli.regulatory_capital.inputs import Input
from baselcli.regulatory_capital.irb.calculator import LARGE_TURNOVER, LONG_MATURITY, Irb, IrbSpec
from baselcli.regulatory_capital.result import FLOORS, CapitalResult, Totals
from baselcli.specs import Names, Text, option
from baselcli.tables import Chunk, Needs, Segments, Sink, Table, sums_by, write_extended

_NOTES = {
    "usual_maturity": f"without a maturity, given {irb_parameters.USUAL_MATURITY} years",
    "sme": "given the SME adjustment",
    "defaulted": "in default",
}
_WARNINGS = {
    "no_elbe": "in default without --elbe, so the LGD is the expected loss and no capital is held",
    "tiny_pd": f"with a PD below {irb_parameters.LEAST_MATURITY_PD:g}, where the maturity adjustment breaks down; "
    "it is taken at that PD",
    "huge_turnover": "with a turnover above a million. It is read in EUR millions; check the unit",
}
_WARNINGS_IF_MOST = {
    (
        "long_maturity",
        "with_maturity",
    ): f"with a maturity of {LONG_MATURITY} or more. It is read in years; is it in months or days?",
    (
        "large_turnover",
        "with_turnover",
    ): f"with a turnover of {LARGE_TURNOVER:,} or more. It is read in EUR millions; is it in thousands?",
}
_FOR_CAPITAL = {"pd": ("grade_pd", "the PD of the grade"), "lgd": ("downturn_lgd", "a downturn LGD")}


class CapitalSpec(IrbSpec):
    pd: Text = option("predicted_pd", "Column of the PD, or one number for all.", "COL|X")
    lgd: Text = option("predicted_lgd", "Column of the LGD, which should be a downturn LGD, or one number.", "COL|X")
    ead: Text = option("ead", "Column of the exposure at default; predicted_ead if there is none.", "COL")
    drawn: Text | None = LINE.option(
        None, "Column of the drawn amount, for the EAD floor. For a model's EAD, by default drawn or balance.", "COL"
    )
    limit: Text | None = LINE.option(None, "Column of the credit limit, for the EAD floor. Default: limit.", "COL")
    grade: Text | None = option(None, "Column of the grade, for totals. Default: grade, if there is one.", "COL")
    keep: Names | None = option(None, "Input columns to carry into the output. Default: all.", "A,B")


class _Sums(NamedTuple):
    """Loans, EAD, RWA and expected loss."""

    by_class: Floats
    by_grade: Floats
    counts: dict[str, int]


def capital(table: Table, spec: CapitalSpec, sink: Sink) -> CapitalResult:
    irb, grades = Irb.of(table, spec), Segments.of(table, spec.grade or table.find("grade"), "--grade")
    pd, lgd = Input.of(table, spec.pd, "--pd", high=1), Input.of(table, spec.lgd, "--lgd", high=1)
    ead = _ead_column(table, spec)
    line = _credit_line(table, spec, ead)
    for key, (column, meaning) in _FOR_CAPITAL.items():
        if table.find(column) and key not in spec.model_fields_set:
            table.runtime.warn(f"predicted_{key} is used, but capital calls for {meaning}. Pass --{key} {column}.")
    needs = Needs([pd.column, lgd.column, ead]) + irb.needs + grades.needs + (line.needs if line else Needs())
    sums = write_extended(table, sink, partial(_weigh, irb, pd, lgd, ead, line, grades), needs, spec.keep, "Weighing")

    total = Totals.of("all", *sums.by_class.sum(axis=0).tolist())
    notes: tuple[str, ...] = tuple(irb_notices(sums.counts))
    warnings: tuple[str, ...] = ()
    if not total.n:
        warnings += (f"{table.name} has no rows.",)
    by_class = [Totals.of(name, *row) for name, row in zip(irb_parameters.CLASSES, sums.by_class.tolist(), strict=True)]
    by_grade = [Totals.of(name, *row) for name, row in zip(grades.names, sums.by_grade.tolist(), strict=True)]
    return CapitalResult(
        regime=spec.regime,
        scaling=irb.scaling,
        n=total.n,
        ead=total.ead,
        risk_weight=total.risk_weight,
        rwa=total.rwa,
        capital=total.capital,
        expected_loss=total.expected_loss,
        floors={key: sums.counts[key] for key in FLOORS if key in sums.counts},
        classes=[each for each in by_class if each.n],
        grades=by_grade if grades.column else None,
        notes=notes,
        warnings=warnings,
    )


def _ead_column(table: Table, spec: CapitalSpec) -> str:
    if "ead" in spec.model_fields_set:
        return table.column(spec.ead, "--ead")
    column = table.find("ead") or table.find("predicted_ead") or table.column("ead", "--ead")
    if (modelled := table.find("downturn_ead") or table.find("predicted_ead")) not in (None, column):
        table.runtime.warn(f"{column} is used, but capital calls for the model's {modelled}. Pass --ead {modelled}.")
    return column


def _credit_line(table: Table, spec: CapitalSpec, ead: str) -> CreditLine | None:
    """The EAD floor applies to what a model has estimated, and to any other exposure on request."""
    if spec.drawn or spec.limit or spec.standardised_ccf:
        return CreditLine.of(table, spec.drawn, spec.limit)
    if ead not in (table.find("predicted_ead"), table.find("downturn_ead")) or spec.no_floors:
        return None
    if table.find("limit") and (table.find("drawn") or table.find("balance")):
        return CreditLine.of(table, None, None)
    if spec.regime == "basel3":
        table.runtime.warn(f"The EAD floor is not applied to {ead}. Pass --drawn COL and --limit COL.")
    return None


def _weigh(
    irb: Irb, pd: Input, lgd: Input, exposure: str, line: CreditLine | None, grades: Segments, chunk: Chunk
) -> tuple[dict[str, Any], _Sums]:
    in_default, pds = irb.flagged(chunk, "defaulted"), np.ones(len(chunk))
    pds[~in_default] = pd.required(chunk.filter(~in_default))
    weights, ead = irb.weigh(chunk, pds, lgd.required(chunk)), chunk.required(exposure, low=0)
    counts, added = weights.counts, {}
    if line:
        floor = irb.ead_floor(chunk, weights.classes, line.amounts(Rows(chunk)))
        counts = counts | {"ead_floor": int(np.count_nonzero(ead < floor))}
        ead = added["regulatory_ead"] = np.maximum(ead, floor)
    rwa, loss = weights.risk_weight * ead, weights.loss_rate * ead
    added |= {
        "risk_weight": weights.risk_weight,
        "rwa": rwa,
        "capital": rwa / irb_parameters.RWA_PER_CAPITAL,
        "expected_loss": loss,
    }
    measures = [np.ones(len(chunk)), ead, rwa, loss]
    by_class = sums_by(weights.classes, len(irb_parameters.CLASSES), measures)
    return added, _Sums(by_class, grades.sums(chunk, measures), counts)


def irb_notices(counts: dict[str, int]) -> list[Notice]:
    """Notes and warnings for what `Irb.weigh` counted."""
    notes = [note(key, f"{counted(counts[key], 'loan')} {text}.") for key, text in _NOTES.items() if counts[key]]
    warnings = [
        warning(key, f"{counted(counts[key], 'loan')} {text}.") for key, text in _WARNINGS.items() if counts[key]
    ]
    for (key, among), text in _WARNINGS_IF_MOST.items():
        if counts[key] > counts[among] / 2 and not (key == "large_turnover" and counts["huge_turnover"]):
            warnings.append(warning(key, f"{counts[key]:,} of {counted(counts[among], 'loan')} {text}"))
    return [*notes, *warnings]
