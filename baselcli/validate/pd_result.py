"""What `validate pd` finds, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Series, grid_of, tests_grid
from baselcli.stats.arrays import Floats
from baselcli.stats.hypothesis_test import HypothesisTest


@dataclass(frozen=True)
class ScoreBucket:
    """The cumulative figures are shares of all defaults, and of all non-defaults."""

    bucket: int
    min_pd: float
    max_pd: float
    defaults: float
    non_defaults: float
    cum_defaults: float | None
    cum_non_defaults: float | None
    difference: float | None


@dataclass(frozen=True)
class GradeTest:
    grade: str
    n: float
    defaults: float
    default_rate: float
    pd: float
    binomial_p: float | None
    one_factor_p: float | None
    jeffreys_p: float | None
    light: str | None


@dataclass(frozen=True)
class PdSegment:
    segment: str
    n: float
    defaults: float
    default_rate: float
    mean_pd: float | None
    auc: float | None
    ks: float | None
    jeffreys_p: float | None
    verdict: str | None


@dataclass(frozen=True, kw_only=True)
class PdFigures:
    """Type I is a false positive and Type II a false negative, as Morrison has them; each is a share of its class."""

    verdict: str | None
    n: float
    defaults: float
    default_rate: float
    mean_pd: float | None
    auc: float | None
    auc_std_error: float | None
    auc_light: str | None
    gini: float | None
    ks: float | None
    ks_at_pd: float | None
    bucket_ks: float | None
    top_capture: float | None
    top_non_defaults: float | None
    cier: float | None
    brier: float | None
    cutoff: float
    type_1_error: float | None
    type_2_error: float | None
    error_rate: float | None
    concentration_cv: float | None
    herfindahl: float | None
    tests: dict[str, HypothesisTest]
    buckets: list[ScoreBucket]
    grades: list[GradeTest]
    segments: list[PdSegment] | None = field(default=None, metadata=IF_SET)
    curve: tuple[Floats, Floats] = field(metadata=NOT_IN_JSON, repr=False)
    """Rows and defaults, cumulated from the riskiest."""


def describe_pd(found: PdFigures) -> list[Block]:
    buckets = grid_of(
        "Buckets, riskiest first",
        found.buckets,
        {
            "bucket": ("Bucket", "count"),
            "min_pd": ("Min PD", "percent" if found.mean_pd is not None else "number"),
            "max_pd": ("Max PD", "percent" if found.mean_pd is not None else "number"),
            "defaults": ("Defaults", "count"),
            "non_defaults": ("Non-defaults", "count"),
            "cum_defaults": ("Cum. defaults", "percent"),
            "cum_non_defaults": ("Cum. non-defaults", "percent"),
            "difference": ("Difference", "ks"),
        },
    )
    grades = grid_of(
        "Calibration by bucket" if found.concentration_cv is None else "Calibration by grade",
        found.grades,
        {
            "grade": ("Bucket" if found.concentration_cv is None else "Grade", "text"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
            "pd": ("PD", "percent"),
            "binomial_p": ("Binomial p", "p_value"),
            "one_factor_p": ("One-factor p", "p_value"),
            "jeffreys_p": ("Jeffreys p", "p_value"),
            "light": ("Light", "text"),
        },
        "Null hypothesis: the PD is at least the true default rate. The light follows Jeffreys.",
    )
    segments = grid_of(
        "By segment",
        found.segments or [],
        {
            "segment": ("Segment", "text"),
            "n": ("Rows", "count"),
            "defaults": ("Defaults", "count"),
            "default_rate": ("Rate", "percent"),
            "mean_pd": ("Mean PD", "percent"),
            "auc": ("AUC", "ratio"),
            "ks": ("K-S", "ks"),
            "jeffreys_p": ("Jeffreys p", "p_value"),
            "verdict": ("Verdict", "text"),
        },
    )
    summary = Facts.of_known(
        "PD validation",
        [
            ("Rows", found.n, "count"),
            ("Defaults", found.defaults, "count"),
            ("Default rate", found.default_rate, "percent"),
            ("Mean PD", found.mean_pd, "percent"),
            ("AUC", found.auc, "ratio"),
            ("AUC standard error (DeLong)", found.auc_std_error, "ratio"),
            ("AUC light", found.auc_light, "text"),
            ("Gini", found.gini, "ratio"),
            ("K-S, exact", found.ks, "ks"),
            ("K-S, by bucket", found.bucket_ks, "ks"),
            ("Defaults in the top 10%", found.top_capture, "percent"),
            ("Non-defaults in the top 10%", found.top_non_defaults, "percent"),
            ("Brier score", found.brier, "number"),
            ("CIER", found.cier, "ratio"),
            (f"Type I error (false positives) at {100 * found.cutoff:g}%", found.type_1_error, "percent"),
            (f"Type II error (false negatives) at {100 * found.cutoff:g}%", found.type_2_error, "percent"),
            ("Herfindahl index of grades", found.herfindahl, "ratio"),
            ("Verdict", found.verdict, "text"),
        ],
    )
    return [
        buckets,
        grades,
        tests_grid("Tests on the whole sample", list(found.tests.values())),
        segments,
        summary,
        *_charts(found),
    ]


def _charts(found: PdFigures) -> list[Chart]:
    charts = []
    if found.auc is not None:
        rows, defaults = found.curve
        share, bad, good = (
            each.tolist()
            for each in (rows / found.n, defaults / found.defaults, (rows - defaults) / (found.n - found.defaults))
        )
        random = Series("Random", [0, 1], [0, 1], "reference")
        lines = [
            Series("Perfect model", [0, found.default_rate, 1], [0, 1, 1], "dashed", colour=6),
            Series("Defaults", share, bad, colour=0),
            Series("Non-defaults", share, good, colour=5),
            random,
        ]
        title = f"Power curve (CAP): K-S {100 * (found.ks or 0):.1f}, Gini {found.gini:.3f}"
        charts.append(Chart(title, "Accounts, riskiest first", "Share found", lines, "percent", "percent"))
        charts.append(
            Chart(
                f"ROC curve: AUC {found.auc:.3f}",
                "Non-defaults flagged",
                "Defaults flagged",
                [Series("Model", good, bad), random],
                "percent",
                "percent",
            )
        )
    if found.grades:
        pds, rates = [grade.pd for grade in found.grades], [grade.default_rate for grade in found.grades]
        ends = [0, max(*pds, *rates)]
        series = [Series("Observed", pds, rates, "points"), Series("Perfect calibration", ends, ends, "reference")]
        charts.append(Chart("Calibration", "Mean PD", "Default rate", series, "percent", "percent"))
    return charts
