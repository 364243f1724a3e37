"""The two uses of a PD, an LGD or an EAD model, as two types, so that neither is taken for the other.

Expected loss, provisions, stressed losses and economic capital take a `BestEstimate`. Risk-weighted assets take a
`RegulatoryEstimate`:

    best = BestEstimate.of(lgd_model)                # BestEstimate[LgdModel]
    regulatory = RegulatoryEstimate.of(lgd_model)    # RegulatoryEstimate[LgdModel]
    loss = best.predict(rows) * ead
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from baselcli.formulas.arrays import Floats
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.calibration import Calibration
from baselcli.model.kinds.pd import PdModel
from baselcli.model.provenance import recorded_figure
from baselcli.notices import Notice, note

Estimated = TypeVar("Estimated", bound=Model, covariant=True)
SomeModel = TypeVar("SomeModel", bound=Model)


@dataclass(frozen=True)
class BestEstimate(Generic[Estimated]):
    """What a model expects: its calibration to the long-run mean, with no margin of conservatism, floor or downturn.

    Make it with `BestEstimate.of(model)`, after the model is bound to its table. Then call `predict(rows)`.
    """

    model: Estimated
    """A copy of the model without its margin, floor, downturn and master scale. All its methods give best estimates."""
    margin: float
    """The margin of conservatism that was taken out, as a share of the best estimate."""
    floor: float
    """The PD floor that was taken out."""

    @staticmethod
    def of(model: SomeModel) -> "BestEstimate[SomeModel]":
        """Return the best estimate of a PD, an LGD or an EAD model."""
        calibration = model.calibration
        if isinstance(model, PdModel) and model.master_scale:
            model = model.changed(master_scale=None)
        if calibration is None:
            return BestEstimate(model, margin=0.0, floor=0.0)
        if model.kind == "pd":
            bare_model = model.changed(calibration=Calibration(shift=calibration.shift))
            return BestEstimate(bare_model, calibration.margin, calibration.floor)
        # The margin of an LGD or an EAD is part of its scale, and only the record of the calibration gives its size.
        margin = recorded_figure(model, "calibration", "result", "margin", "total") or 0.0
        scale = calibration.best_estimate_scale or calibration.scale / (1 + margin)
        if calibration.best_estimate_scale and not margin:
            margin = calibration.scale / scale - 1
        provenance = {key: record for key, record in model.provenance.items() if key != "calibration" or not margin}
        bare_model = model.changed(calibration=Calibration(scale=scale, cap=calibration.cap), provenance=provenance)
        return BestEstimate(bare_model, margin, floor=0.0)

    @property
    def has_margin(self) -> bool:
        """Whether the stored model has a margin or a floor, so that its own prediction is not the best estimate."""
        return bool(self.margin or self.floor)

    @property
    def scale(self) -> float:
        """The factor by which the best estimate multiplies the uncalibrated LGD or drawdown."""
        return self.model.calibration.scale if self.model.calibration else 1.0

    @property
    def output(self) -> str:
        """The name of the column of best estimates, which `score` adds if the model `has_margin`."""
        return f"best_estimate_{self.model.kind}"

    def predict(self, rows: AuditedRows) -> Floats:
        """Return the best estimate of each row's PD, LGD or EAD."""
        return self.model.predict(rows)

    def notices(self) -> list[Notice]:
        """Return the note that says what was taken out of the model, if anything was."""
        removed = []
        if self.margin:
            removed.append(f"margin of conservatism, {self.margin:.1%},")
        if self.floor:
            removed.append(f"floor, {self.floor:.2%},")
        if not removed:
            return []
        verb = "is" if len(removed) == 1 else "are"
        text = f"The {self.model.kind.upper()} model's {' and '.join(removed)} {verb} taken out."
        return [note("margin_removed", text)]


@dataclass(frozen=True)
class RegulatoryEstimate(Generic[Estimated]):
    """What risk weights use: the prediction with its margin and floor, as the grade's PD or the downturn LGD or EAD.

    Make it with `RegulatoryEstimate.of(model)`, and call `predict(rows)`. The floors of a regime are not the model's,
    so the IRB calculator applies those afterwards.
    """

    model: Estimated
    """The model as it was stored."""

    @staticmethod
    def of(model: SomeModel) -> "RegulatoryEstimate[SomeModel]":
        """Return the regulatory estimate of a PD, an LGD or an EAD model."""
        return RegulatoryEstimate(model)

    @property
    def output(self) -> str:
        """The column of `score` that holds this estimate, such as `grade_pd`, `downturn_lgd` or `predicted_ead`."""
        model = self.model
        if isinstance(model, PdModel) and model.master_scale:
            return "grade_pd"
        if model.calibration and model.calibration.downturn_scale:
            return f"downturn_{model.kind}"
        return model.output

    @property
    def is_best_estimate(self) -> bool:
        """Whether the two estimates are the same, because the model has no margin, floor, grades or downturn."""
        return self.output == self.model.output and not BestEstimate.of(self.model).has_margin

    def predict(self, rows: AuditedRows) -> Floats:
        """Return each row's PD, LGD or EAD for the risk weight."""
        return self.model.predicted_columns(rows)[self.output]


def best_estimate_columns(estimates: Iterable[BestEstimate[Model]], rows: AuditedRows) -> dict[str, Floats]:
    """Return the columns that scoring adds for the models whose own prediction has a margin or a floor."""
    return {estimate.output: estimate.predict(rows) for estimate in estimates if estimate.has_margin}
