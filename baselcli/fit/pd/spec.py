"""The options of `fit-pd`."""

from typing import Annotated, Literal

from baselcli.errors import InputError, listed
from baselcli.fit.spec import NumbersByColumn, RegressionSpec
from baselcli.formulas.estimation.binning import Shape
from baselcli.notices import Notice
from baselcli.specs import CommaPairs, Share, Text, Topic, flag_name, option, unused_option

BINS = Topic("Scorecard bins")
POINTS = Topic("Scorecard points")
DEFAULT_MIN_BIN_SHARE = 0.02
POINTS_SCALE_KEYS = ("base_score", "base_odds", "pdo")
_KEYS_ONLY_WITH_BINS = ("min_bin_share", "max_bins", "shape", "edges", "smoothing", "whole_points")
_KEYS_NOT_WITH_BINS = (
    "log",
    "log1p",
    "square",
    "floor",
    "cap",
    "interact",
    "impute",
    "impute_value",
    "missing_indicator",
    "reference",
)
SHAPE_OF_SIGN = {"+": "rising", "-": "falling"}
_KEYS_NOT_WITH_SMOOTH = ("smoothing", "enter")


class FitPdSpec(RegressionSpec):
    """The options of a PD model: those of every fit, and those of penalties, bins and points."""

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
    def offers_firth(self) -> bool:
        return True

    @property
    def uses_firth(self) -> bool:
        return self.penalty == "firth"

    @property
    def least_share(self) -> float:
        """The least share of the rows that an ordinary bin must hold."""
        return DEFAULT_MIN_BIN_SHARE if self.min_bin_share is None else self.min_bin_share


def check_bin_options(spec: FitPdSpec) -> None:
    """Refuse an option that would have no effect, given --bin and --penalty."""
    stated = spec.stated()
    if spec.min_bin_share == DEFAULT_MIN_BIN_SHARE:  # A spec may spell out the usual value, with or without bins.
        del stated["min_bin_share"]

    def refuse(keys: tuple[str, ...], problem: str) -> None:
        for key in keys:
            if key in stated:
                raise InputError(f"{flag_name(key)} {problem}.")

    if spec.bin:
        refuse(_KEYS_NOT_WITH_BINS, "has no effect with --bin")
    else:
        refuse(_KEYS_ONLY_WITH_BINS, "needs --bin")
    if spec.penalty == "smooth":
        if not spec.bin:
            raise InputError("--penalty smooth needs --bin.")
        refuse(_KEYS_NOT_WITH_SMOOTH, "has no effect with --penalty smooth")


def unused_bin_options(spec: FitPdSpec) -> list[Notice]:
    """Warn of the options that another option of a scorecard overrides."""
    warnings = []
    if spec.penalty == "smooth" and spec.select in ("forward", "backward"):
        warnings.append(unused_option("select", "with --penalty smooth, unless it is none"))
    if spec.features and spec.edges.keys() >= {*spec.features, *spec.force}:
        limits = [key for key in ("min_bin_share", "max_bins") if key in spec.stated()]
        warnings += [unused_option(key, "on bins that --edges sets") for key in limits]
    shapes = {column: SHAPE_OF_SIGN[sign] for column, sign in spec.sign.items()}
    if overridden := [column for column, shape in shapes.items() if spec.shape.get(column, shape) != shape]:
        warnings.append(unused_option("sign", f"on a column that has another --shape: {listed(overridden)}"))
    return warnings
