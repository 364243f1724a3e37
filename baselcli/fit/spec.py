"""The options that all fits share. Each kind of model adds its own, in the `spec` module of its folder."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from baselcli.errors import InputError
from baselcli.sample import Observations, Outcome
from baselcli.specs import CommaPairs, Commas, Names, Pairs, Share, Spec, Text, Topic, option

FEATURES = Topic("Candidate features")
SELECTION = Topic("Selection")
MISSING = Topic("Missing values")
TRANSFORMS = Topic("Transforms")
_SIGN_WORDS = {"positive": "+", "negative": "-", "1": "+", "+1": "+", "-1": "-"}


def _sign(value: Any) -> Any:
    """Return + or - for the other ways to write a sign. Anything else is left for validation to refuse."""
    return _SIGN_WORDS.get(str(value).lower(), value)


Signs = Annotated[dict[str, Annotated[Literal["+", "-"], BeforeValidator(_sign)]], CommaPairs]
NumberByColumn = Annotated[dict[str, float], CommaPairs]
NumbersByColumn = Annotated[dict[str, Annotated[tuple[float, ...], Commas]], Pairs]


class RegressionSpec(Spec):
    """The options that every fit has: the candidate features, their preparation, and their selection."""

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
    enter: Share = SELECTION.option(
        0.05, "A feature enters below this p-value.", "P", not_with="select=none select=backward"
    )
    stay: Share = SELECTION.option(0.05, "A feature stays below this p-value.", "P", not_with="select=none")
    force: Names = SELECTION.option((), "Features that are always in the model.", "A,B")
    sign: Signs = SELECTION.option({}, "Expected sign of a feature's effect on the target. May repeat.", "COL=+")
    wrong_sign: Literal["warn", "remove", "fail"] = SELECTION.option(
        "warn", "What a wrong sign leads to.", needs="sign bin"
    )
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

    @property
    def offers_firth(self) -> bool:
        """Whether the command has --penalty firth, which a message may then recommend."""
        return False

    @property
    def uses_firth(self) -> bool:
        """Whether Firth's penalty is asked for. It can fit a group of rows that all have one outcome."""
        return False

    def special_codes(self, column: str) -> list[float]:
        """Return the column's special codes, each once."""
        return list(dict.fromkeys(self.special.get(column, ())))

    def observations(self, outcome: Outcome) -> Observations:
        """Return how the rows' outcomes, weights and clusters are read."""
        if self.sampling_weights and not self.weight:
            raise InputError("--sampling-weights needs --weight COL.")
        if self.cluster == outcome.column:
            raise InputError("--cluster names the target. Name the column of the account.")
        return Observations(outcome, self.weight, self.sampling_weights, self.cluster)
