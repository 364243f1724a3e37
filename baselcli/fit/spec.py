"""The options of `fit-pd` and `fit-lgd`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from baselcli.model.outcomes import LossSpec
from baselcli.model.schema import LgdMethod, Limit
from baselcli.specs import DEFAULT_SEED, CommaPairs, Commas, Names, Pairs, Seed, Share, Spec, Text, option
from baselcli.stats.binning import Shape

_SIGN_WORDS = {"positive": "+", "negative": "-", "1": "+", "+1": "+", "-1": "-"}


def _sign(value: Any) -> Any:
    return _SIGN_WORDS.get(str(value).lower(), value)


Signs = Annotated[dict[str, Annotated[Literal["+", "-"], BeforeValidator(_sign)]], CommaPairs]
NumberByColumn = Annotated[dict[str, float], CommaPairs]
NumbersByColumn = Annotated[dict[str, Annotated[tuple[float, ...], Commas]], Pairs]


class RegressionSpec(Spec):
    target: Text = option(..., "Column to predict.", "COL")
    features: Names | None = option(None, "Candidate columns. Default: all but identifiers, dates and outcomes.", "A,B")
    exclude: Names = option((), "Columns that are not candidates.", "A,B")
    categorical: Names = option((), "Read these columns of numbers as levels.", "A,B")
    weight: Text | None = option(None, "Column of weights; 2 counts a row twice.", "COL")
    select: Literal["stepwise", "forward", "backward", "none"] = option("stepwise", "Feature selection.", "METHOD")
    enter: Share = option(0.05, "A feature enters below this p-value.", "P")
    stay: Share = option(0.05, "A feature stays below this p-value.", "P")
    force: Names = option((), "Features that are always in the model.", "A,B")
    sign: Signs = option({}, "Expected sign of a feature's effect on the target. May repeat.", "COL=+")
    wrong_sign: Literal["warn", "remove", "fail"] = option("warn", "What a wrong sign leads to.")
    max_missing: Share = option(0.3, "Drop a feature with more than this share missing.", "SHARE")
    impute: Literal["mean", "median"] | float = option("mean", "Value for a missing number.", "mean|median|X")
    impute_value: NumberByColumn = option({}, "Value for one column's missing numbers. May repeat.", "COL=X")
    missing_indicator: Names = option((), "Add a 0/1 feature for missing values of these columns, or of `all`.", "A,B")
    reference: Annotated[dict[str, Text], Pairs] = option(
        {}, "Reference level. Default: the most frequent.", "COL=LEVEL"
    )
    rare: Share = option(0.005, "Pool levels that hold less than this share of rows.", "SHARE")
    log: Names = option((), "Use the logarithm of these columns.", "A,B")
    log1p: Names = option((), "Use log(1 + x) of these columns.", "A,B")
    square: Names = option((), "Add the square of these columns.", "A,B")
    floor: NumberByColumn = option({}, "Raise lower values of a column to this. May repeat.", "COL=X")
    cap: NumberByColumn = option({}, "Lower higher values of a column to this. May repeat.", "COL=X")
    interact: Names = option((), "Add the product of two columns; one may have levels.", "A*B")
    max_correlation: Share = option(0.8, "Warn of features that correlate more than this.", "R")
    drop_correlated: bool = option(False, "Of two such features, drop the one less related to the target.")


class FitPdSpec(RegressionSpec):
    event: Text | None = option(None, "The target's value for a default. Default: 1, true or yes.", "VALUE")
    sampling_weights: bool = option(False, "The weights undo sampling, as from `prep split`: use sandwich errors.")
    bin: bool = option(False, "Bin each feature, and fit on weights of evidence.")
    min_bin_share: Share = option(0.02, "Least share of rows in a bin.", "SHARE")
    max_bins: int = option(8, "Most bins for a feature, besides missing and special.", "N", ge=2, le=30)
    shape: Annotated[dict[str, Shape | Literal["auto"]], CommaPairs] = option(
        {},
        "rising, falling, peak, valley or auto, for a column or for `all`. Default: by --sign, or auto.",
        "COL=SHAPE",
    )
    special: NumbersByColumn = option({}, "Codes that get a bin each. May repeat.", "COL=X,Y")
    edges: NumbersByColumn = option({}, "Bin edges set by hand; a bin holds its lower edge. May repeat.", "COL=X,Y")
    smoothing: float = option(
        2.0, "Pull each bin towards the overall odds by this many defaults; 0 is the textbook weight.", "N", ge=0
    )
    base_score: float = option(600.0, "Points at the base odds.", "POINTS")
    base_odds: float = option(50.0, "Non-defaults to one default at the base score.", "ODDS", gt=0)
    pdo: float = option(20.0, "Points to double the odds.", "POINTS", gt=0)


class FitLgdSpec(LossSpec, RegressionSpec):
    method: Literal[LgdMethod, "best"] = option(
        "linear",
        "linear, tobit, logit-transform, beta-transform, fractional, beta, two-stage, or best by cross-validation.",
        "M",
    )
    limits: Annotated[tuple[Limit, ...], Commas] | None = option(
        None, "The tobit's limits; inf is allowed. Default: 0,1.", "L,U"
    )
    epsilon: float = option(0.00001, "How far 0 and 1 move inward for the transforms and beta.", "X", ge=1e-15, lt=0.5)
    smearing: bool = option(False, "Correct a transform's inverse with Duan's smearing.")
    folds: int = option(5, "Folds for --method best.", "N", ge=2, le=50)
    seed: Seed = option(DEFAULT_SEED, "Seed for the folds.", "N")

    @field_validator("limits")
    @classmethod
    def _two_limits(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if len(limits) != 2 or not limits[0] < limits[1]:
            raise ValueError("give a lower and a higher limit, such as 0,1 or 0,inf")
        return limits
