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
from baselcli.notices import Notice, note, warning

Estimated = TypeVar("Estimated", bound=Model, covariant=True)
SomeModel = TypeVar("SomeModel", bound=Model)
MAX_EXCESS = 0.01
"""A best estimate that may be too high by more than this share draws a warning."""
_RESULT = ("calibration", "result")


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
    max_excess: float = 0.0
    """The share by which this may exceed the true best estimate, where the file does not record that exactly."""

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
        return _without_margin_in_scale(model, calibration)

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
        """Return the note that says what was taken out of the model, if anything was, and then the `warnings`."""
        removed = []
        if self.margin:
            removed.append(f"margin of conservatism, {self.margin:.1%},")
        if self.floor:
            removed.append(f"floor, {self.floor:.2%},")
        if not removed:
            return []
        verb = "is" if len(removed) == 1 else "are"
        text = f"The {self.model.kind.upper()} model's {' and '.join(removed)} {verb} taken out."
        return [note("margin_removed", text), *self.warnings()]

    def warnings(self) -> list[Notice]:
        """Return a warning if the margin could not be taken out exactly."""
        if self.max_excess <= MAX_EXCESS:
            return []
        text = (
            f"The best estimate of the LGD may be up to {self.max_excess:.0%} too high, because the margin took some "
            "LGDs to their cap and the model file does not record the scale without it. Run `calibrate` again."
        )
        return [warning("best_estimate_inexact", text)]


def _without_margin_in_scale(model: SomeModel, calibration: Calibration) -> BestEstimate[SomeModel]:
    """Return the best estimate of an LGD or an EAD. Its scale includes the margin, which the provenance records."""
    margin = recorded_figure(model, *_RESULT, "margin", "total") or 0.0
    max_excess = 0.0
    if calibration.best_estimate_scale:
        scale = calibration.best_estimate_scale
        margin = margin or calibration.scale / scale - 1
    else:
        scale = calibration.scale / (1 + margin)
        if margin and model.kind == "lgd":
            max_excess = _excess_over_uncapped_scale(model, scale)
    provenance = dict(model.provenance)
    if margin:
        provenance.pop("calibration", None)  # Otherwise the margin could be taken out of the copy a second time.
    bare_model = model.changed(calibration=Calibration(scale=scale, cap=calibration.cap), provenance=provenance)
    return BestEstimate(bare_model, margin, floor=0.0, max_excess=max_excess)


def _excess_over_uncapped_scale(model: Model, scale: float) -> float:
    """Return the share by which a scale exceeds the one that gives the long-run LGD if no LGD reaches the cap.

    The true scale of the best estimate lies between the two.
    """
    mean_before = recorded_figure(model, *_RESULT, "mean_before")
    long_run = recorded_figure(model, *_RESULT, "mean_calibrated")
    return scale * mean_before / long_run - 1 if mean_before and long_run else 0.0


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
