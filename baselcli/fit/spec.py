"""The options of `fit-pd`, `fit-lgd` and `fit-ead`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from baselcli.errors import InputError
from baselcli.formulas.conversion import USUAL_SWITCH
from baselcli.formulas.estimation.binning import Shape
from baselcli.model import LINE, CreditLineSpec, EadFactor, LgdMethod, Limit
from baselcli.sample import LossSpec, Observations, Outcome
from baselcli.specs import DEFAULT_SEED, CommaPairs, Commas, Names, Pairs, Rate, Seed, Share, Spec, Text, Topic, option

FEATURES = Topic("Candidate features")
SELECTION = Topic("Selection")
MISSING = Topic("Missing values")
TRANSFORMS = Topic("Transforms")
BINS = Topic("Scorecard bins")
POINTS = Topic("Scorecard points")
METHOD = Topic("Method")
USUAL_BIN_SHARE = 0.02
_SIGN_WORDS = {"positive": "+", "negative": "-", "1": "+", "+1": "+", "-1": "-"}


def _sign(value: Any) -> Any:
    return _SIGN_WORDS.get(str(value).lower(), value)


Signs = Annotated[dict[str, Annotated[Literal["+", "-"], BeforeValidator(_sign)]], CommaPairs]
NumberByColumn = Annotated[dict[str, float], CommaPairs]
NumbersByColumn = Annotated[dict[str, Annotated[tuple[float, ...], Commas]], Pairs]


class RegressionSpec(Spec):
    target: Text = option(..., "Column to predict.", "COL")
    features: Names | None = FEATURES.option(
        None, "Candidate columns. Default: all but identifiers, dates and outcomes.", "A,B"
    )
    exclude: Names = FEATURES.option((), "Columns that are not candidates.", "A,B")
    categorical: Names = FEATURES.option((), "Read these columns of numbers as categories.", "A,B")
    weight: Text | None = option(None, "Column of weights; 2 counts a row twice.", "COL")
    sampling_weights: bool = option(False, "The weights undo sampling, as from `prep split`: use sandwich errors.")
    cluster: Text | None = option(
        None, "Column of the account, where one has several rows. Errors and selection allow for that.", "COL"
    )
    select: Literal["stepwise", "forward", "backward", "none"] = SELECTION.option(
        "stepwise", "How features are chosen: stepwise, forward, backward or none.", "METHOD"
    )
    enter: Share = SELECTION.option(0.05, "A feature enters below this p-value.", "P")
    stay: Share = SELECTION.option(0.05, "A feature stays below this p-value.", "P")
    force: Names = SELECTION.option((), "Features that are always in the model.", "A,B")
    sign: Signs = SELECTION.option({}, "Expected sign of a feature's effect on the target. May repeat.", "COL=+")
    wrong_sign: Literal["warn", "remove", "fail"] = SELECTION.option("warn", "What a wrong sign leads to.")
    max_missing: Share = MISSING.option(0.3, "Drop a feature with more than this share missing.", "SHARE")
    impute: Literal["mean", "median"] | float = MISSING.option("mean", "Value for a missing number.", "mean|median|X")
    impute_value: NumberByColumn = MISSING.option({}, "Value for one column's missing numbers. May repeat.", "COL=X")
    missing_indicator: Names = MISSING.option(
        (), "Add a 0/1 feature for missing values of these columns, or of `all`.", "A,B"
    )
    special: NumbersByColumn = MISSING.option(
        {}, "Codes, such as 9999, that are not quantities. Each gets its own bin or 0/1 feature. May repeat.", "COL=X,Y"
    )
    reference: Annotated[dict[str, Text], Pairs] = FEATURES.option(
        {}, "The category that the others are measured against. Default: the most frequent.", "COL=LEVEL"
    )
    rare: Share = FEATURES.option(0.005, "Pool categories that hold less than this share of rows.", "SHARE")
    log: Names = TRANSFORMS.option((), "Use the logarithm of these columns.", "A,B")
    log1p: Names = TRANSFORMS.option((), "Use log(1 + x) of these columns.", "A,B")
    square: Names = TRANSFORMS.option((), "Add the square of these columns.", "A,B")
    floor: NumberByColumn = TRANSFORMS.option({}, "Raise lower values of a column to this. May repeat.", "COL=X")
    cap: NumberByColumn = TRANSFORMS.option({}, "Lower higher values of a column to this. May repeat.", "COL=X")
    interact: Names = TRANSFORMS.option((), "Add the product of two columns; one may have categories.", "A*B")
    max_correlation: Share = SELECTION.option(0.8, "Warn of features that correlate more than this.", "R")
    drop_correlated: bool = SELECTION.option(False, "Of two such features, drop the one less related to the target.")

    def special_codes(self, column: str) -> list[float]:
        return list(dict.fromkeys(self.special.get(column, ())))

    def observations(self, outcome: Outcome) -> Observations:
        """Return how the rows' outcomes, weights and clusters are read."""
        if self.sampling_weights and not self.weight:
            raise InputError("--sampling-weights needs --weight COL.")
        if self.cluster == outcome.column:
            raise InputError("--cluster names the target. Name the column of the account.")
        return Observations(outcome, self.weight, self.sampling_weights, self.cluster)


class FitPdSpec(RegressionSpec):
    event: Text | None = option(None, "The target's value for a default. Default: 1, true or yes.", "VALUE")
    bin: bool = BINS.option(False, "Bin each feature, and fit on weights of evidence.")
    penalty: Literal["firth", "smooth"] | None = option(
        None, "firth: for few defaults, or separation. smooth: with --bin, fit all the bins together."
    )
    min_bin_share: Share | None = BINS.option(
        None, "Least share of rows in a bin. Default: 2%, or less where the defaults set a bin apart.", "SHARE"
    )
    max_bins: int = BINS.option(8, "Most bins for a feature, besides missing and special.", "N", ge=2, le=30)
    shape: Annotated[dict[str, Shape | Literal["auto"]], CommaPairs] = BINS.option(
        {},
        "rising, falling, peak, valley or auto, for a column or for `all`. Default: by --sign, or auto.",
        "COL=SHAPE",
    )
    edges: NumbersByColumn = BINS.option(
        {}, "Bin edges set by hand; a bin holds its lower edge. May repeat.", "COL=X,Y"
    )
    smoothing: float = BINS.option(
        2.0, "Pull each bin towards the overall odds by this many defaults; 0 is the textbook weight.", "N", ge=0
    )
    base_score: float = POINTS.option(600.0, "Points at the base odds.", "POINTS")
    base_odds: float = POINTS.option(50.0, "Non-defaults to one default at the base score.", "ODDS", gt=0)
    pdo: float = POINTS.option(20.0, "Points to double the odds.", "POINTS", gt=0)
    whole_points: bool = POINTS.option(False, "With --bin: round each bin's points, and let the PD follow them.")

    @property
    def least_share(self) -> float:
        """Of the rows, in an ordinary bin."""
        return USUAL_BIN_SHARE if self.min_bin_share is None else self.min_bin_share


class MethodSpec(RegressionSpec):
    """For a target that is a share, or nearly so."""

    method: Literal[LgdMethod, "best"] = METHOD.option(
        "linear",
        "linear, tobit, logit-transform, beta-transform, fractional, beta, two-stage, or best by cross-validation.",
        "M",
    )
    limits: Annotated[tuple[Limit, ...], Commas] | None = METHOD.option(
        None, "The tobit's limits; inf is allowed. Default: 0,1.", "L,U"
    )
    epsilon: float = METHOD.option(
        0.00001, "How far 0 and 1 move inward for the transforms and beta.", "X", ge=1e-15, lt=0.5
    )
    smearing: bool = METHOD.option(False, "Correct a transform's inverse with Duan's smearing.")
    folds: int = METHOD.option(5, "Folds for --method best.", "N", ge=2, le=50)
    seed: Seed = METHOD.option(DEFAULT_SEED, "Seed for the folds.", "N")

    @field_validator("limits")
    @classmethod
    def _two_limits(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if len(limits) != 2 or not limits[0] < limits[1]:
            raise ValueError("give a lower and a higher limit, such as 0,1 or 0,inf")
        return limits


class FitLgdSpec(LossSpec, MethodSpec):
    pass


class FitEadSpec(CreditLineSpec, MethodSpec):
    target: Text = option("ead", "Column of the realised exposure at default.", "COL")
    factor: EadFactor | None = LINE.option(
        None, "What is fitted. Default: switch, or with --method best whichever does best on amounts."
    )
    switch_at: Rate = LINE.option(
        USUAL_SWITCH, "The utilisation from which a switch uses the limit factor.", "U", gt=0, le=1
    )

    @model_validator(mode="after")
    def _switch_at_needs_a_switch(self) -> Self:
        if "switch_at" in self.model_fields_set and self.factor in ("ccf", "limit"):
            raise ValueError("--switch-at applies to --factor switch")
        return self
