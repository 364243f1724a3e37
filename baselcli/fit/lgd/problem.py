"""What a method of fitting an LGD is given, and what it returns. The target may also be a conversion factor of EAD."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.fit.development import preparation_notes
from baselcli.fit.estimation.estimator import Estimator
from baselcli.fit.features.building import regression_features
from baselcli.fit.features.candidates import find_candidates, screen_candidates, summarise_candidates
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.suspect_numbers import note_suspect_numbers
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix, Response
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.fit.regression.procedure import Regression, regress
from baselcli.fit.regression.residuals import Residuals
from baselcli.formulas.arrays import Floats
from baselcli.model import FORMAT, AnyTerm, LgdMethod
from baselcli.notices import Notice, note
from baselcli.results import figure
from baselcli.sample import Observations, RealisedLoss, SampleSummary
from baselcli.tables import Table

if TYPE_CHECKING:
    from baselcli.fit.lgd.spec import MethodSpec

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class MethodFigures:
    """The figures of a method's regression, on that regression's own scale. Each method has only some of them."""

    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of the regression.")
    r2: float | None = figure(
        "R² of the regression", "ratio", "The share of the variance that least squares explains.", optional=True
    )
    adj_r2: float | None = figure("Adjusted R²", "ratio", "The R², adjusted for the number of terms.", optional=True)
    sigma: float | None = figure("Sigma", "number", "The standard deviation of the regression's error.", optional=True)
    sigma_std_error: float | None = figure(
        "Std error of sigma", "number", "The standard error of sigma.", optional=True
    )
    precision: float | None = figure(
        "Precision", "number", "The precision of the Beta distribution, the sum of its two shapes.", optional=True
    )
    precision_std_error: float | None = figure(
        "Std error of the precision", "number", "The standard error of the precision.", optional=True
    )


@dataclass(frozen=True, kw_only=True)
class MethodFit:
    """What a method has fitted."""

    method: LgdMethod
    """The method that was used. One that does not suit the sample may fall back on another."""
    regression: Regression
    figures: MethodFigures
    parameters: dict[str, Any] = field(default_factory=dict)
    """The keys of the model file that only this method has."""
    no_loss: Regression | None = None
    """The regression for the chance of no loss, if the method has such a stage."""
    residuals: Residuals | None = None
    always_predicts_lgd: bool = False
    """The model predicts the LGD even where the target is a recovery rate."""
    predicts_median: bool = False
    """The model predicts the median of the target, and not its mean."""
    notices: list[Notice] = field(default_factory=list)

    @property
    def terms(self) -> tuple[AnyTerm, ...]:
        """The terms of the regression, and then those of any stage for no loss."""
        return self.regression.predictor.terms + (self.no_loss.predictor.terms if self.no_loss else ())

    def model_keys(self) -> dict[str, Any]:
        """Return the keys of the model file that do not depend on the kind of model."""
        predictor = self.regression.predictor
        return {
            "format": FORMAT,
            "method": self.method,
            "intercept": predictor.intercept,
            "terms": predictor.terms,
            "no_loss": self.no_loss.predictor if self.no_loss else None,
            **self.parameters,
        }


@dataclass(frozen=True, kw_only=True)
class FractionProblem:
    """A target that is a fraction, or nearly so, with its design matrix. Any method can be fitted to it."""

    sample: SampleSummary
    design: DesignMatrix
    spec: "MethodSpec"
    target_name: str
    """The target's name in messages."""
    is_recovery: bool
    """The target is a recovery rate, which is 1 − LGD."""
    dropped: dict[str, str]
    """The columns that were dropped before the design matrix was built, with the reasons."""
    feature_notices: FeatureNotices
    """The notices that arose while the features were prepared."""

    @classmethod
    def of(cls, table: Table, spec: "MethodSpec", observations: Observations, target_name: str) -> "FractionProblem":
        """Find and prepare the features, and build their design matrix."""
        candidates = find_candidates(table, spec, observations)
        sample = summarise_candidates(candidates, table, spec, observations)
        screen_candidates(candidates, sample, spec)
        notices = FeatureNotices()
        note_suspect_numbers(candidates, sample, spec, notices)
        features = regression_features(candidates, sample, spec, notices)
        return cls(
            sample=sample,
            design=DesignMatrix.build(sample, features),
            spec=spec,
            target_name=target_name,
            is_recovery=isinstance(observations.outcome, RealisedLoss) and observations.outcome.is_recovery,
            dropped=candidates.dropped,
            feature_notices=notices,
        )

    def regress(self, estimator: Estimator, is_binary: bool = False, direction: int = 1) -> Regression:
        """Select and fit the features. `direction` is −1 if the estimator's response falls as the target rises."""
        return regress(estimator, self.spec, self.dropped, is_binary, direction)

    def clipped(self, low: float, high: float) -> DesignMatrix:
        """Return the design matrix with the target held between these bounds."""
        return self.design.with_response(partial(_clip_target, low, high))

    def clipping_notes(self, low: float, high: float) -> list[Notice]:
        """Note how many values of the target lie outside these bounds, if any do."""
        [inside] = self.count_rows((low, high))
        moved = self.design.rows - inside
        if not moved:
            return []
        text = (
            f"Moved {counted(moved, 'value')} of {self.target_name} in to between {low:g} and {high:.15g} for the fit."
        )
        return [note("target_clipped", text)]

    def count_rows(self, *ranges: Range) -> list[int]:
        """Return the number of rows whose target lies in each range, ends included."""
        return [int(rows) for rows in self.design.sum(partial(_count_in_ranges, ranges))]

    def moments(self, design: DesignMatrix) -> DesignMoments:
        """Return the moments of a view of the design matrix, and refuse a response that is constant there."""
        moments = DesignMoments.of(design)
        if not moments.weight or moments.is_constant:
            raise InputError(
                f"The target {quoted(self.target_name)} does not vary in the range that this method fits. "
                "Check --target."
            )
        return moments

    def fit_notices(self, fit: MethodFit) -> list[Notice]:
        """Return the notices from preparing the features, and then those of this fit."""
        return [*self.sample.notices, *self.feature_notices.about(fit.terms), *fit.regression.warnings, *fit.notices]

    def preparation_notes(self, fit: MethodFit) -> list[Notice]:
        """Return the notes on how the terms of this fit were prepared."""
        return preparation_notes(fit.terms, self.sample, self.design.features)


def _clip_target(low: float, high: float, y: Floats, weights: Floats | None) -> Response:
    return np.clip(y, low, high), weights


def _count_in_ranges(ranges: tuple[Range, ...], block: MatrixBlock) -> Floats:
    return np.array([np.count_nonzero((block.y >= low) & (block.y <= high)) for low, high in ranges])
