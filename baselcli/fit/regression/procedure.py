"""One regression from end to end: screening, selection, the check of signs, and warnings about the chosen model."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.fit.estimation.estimator import Estimator, RegressionFit
from baselcli.fit.features.encoding import Dummies
from baselcli.fit.matrix.design import INTERCEPT, DesignMatrix
from baselcli.fit.regression.coefficients import NO_SIGN_IS_RIGHT, Coefficient, coefficients_by_column
from baselcli.fit.regression.leakage import leakage_warnings
from baselcli.fit.regression.selection import SEPARATION_REASON, FeatureSelection, SelectionStep
from baselcli.fit.spec import RegressionSpec
from baselcli.model import NumericTerm, Predictor
from baselcli.notices import Notice, warning

MIN_CLUSTERS = 30
"""With fewer clusters, clustered standard errors tend to be too small."""


@dataclass(frozen=True)
class Regression:
    """A finished regression: the chosen model, and how it was chosen."""

    estimator: Estimator
    fit: RegressionFit
    predictor: Predictor
    """The linear predictor, as a model file holds it."""
    coefficients: dict[str, Coefficient]
    steps: list[SelectionStep]
    dropped: dict[str, str]
    """The reason why each other column or feature is not in the model."""
    warnings: list[Notice]
    passed_over: list[str]
    """The candidates that selection tested and left out."""

    @property
    def aic(self) -> float:
        """Akaike's information criterion, for a model whose only parameters are its coefficients."""
        return 2 * (len(self.fit.columns) - self.fit.log_likelihood)


class _CorrelatedPair(NamedTuple):
    first: str
    second: str
    correlation: float


def regress(
    estimator: Estimator,
    spec: RegressionSpec,
    already_dropped: dict[str, str],
    is_binary: bool = False,
    direction: int = 1,
) -> Regression:
    """Choose and fit the features of the estimator's design matrix, as the spec asks.

    `already_dropped` has the columns that were dropped before the matrix was built, with their reasons. `direction` is
    −1 if the response falls as the target rises, which reverses the expected signs.
    """
    design = estimator.design
    labels = design.labels
    _refuse_repeated_labels(labels)
    expected_signs = _expected_signs(design, spec, already_dropped, direction)
    forced = [_feature_name(design, name, "--force", already_dropped) for name in spec.force]
    dropped = dict(already_dropped)
    candidates = _screen(estimator, spec, forced, dropped)

    # With --wrong-sign remove, the weakest feature that has a wrong sign goes, and selection starts again.
    while True:
        selection = FeatureSelection(estimator, candidates, forced, spec)
        coefficients = coefficients_by_column(estimator, selection.fit, expected_signs, is_binary)
        wrong_columns = _columns_with_wrong_sign(coefficients)
        removable = [column for column in wrong_columns if selection.feature_of_column[column] not in forced]
        if spec.wrong_sign != "remove" or not removable:
            break
        weakest = removable[0]
        name = selection.feature_of_column[weakest]
        candidates.remove(name)
        dropped[name] = f"wrong sign ({_describe_sign(selection, weakest, coefficients[weakest], 'was')})"

    dropped |= {name: selection.dropped[name] for name in candidates if name in selection.dropped}
    warnings = leakage_warnings(estimator, selection.chosen, is_binary)
    wrong_signs = [_describe_sign(selection, column, coefficients[column], "is") for column in wrong_columns]
    warnings += _sign_warnings(wrong_signs, spec)
    warnings += _separation_warnings(dropped, spec)
    warnings += _model_warnings(selection, spec)
    for name in selection.chosen:
        aliased = [labels[column] for column in selection.columns[name] if column not in coefficients]
        dropped |= dict.fromkeys(
            aliased, "exactly collinear with other terms, so it shares the reference's coefficient"
        )
    return Regression(
        estimator=estimator,
        fit=selection.fit,
        predictor=_predictor(selection, coefficients),
        coefficients={labels[column]: coefficient for column, coefficient in coefficients.items()},
        steps=selection.steps,
        dropped=dropped,
        warnings=warnings,
        passed_over=[name for name in candidates if name not in selection.chosen],
    )


def _refuse_repeated_labels(labels: list[str]) -> None:
    if repeated := [label for label in set(labels) if labels.count(label) > 1]:
        raise InputError(
            f"Two terms would both be named {quoted(repeated[0])}. Rename the column, or give the term once."
        )


def _feature_name(design: DesignMatrix, name: str, flag: str, already_dropped: dict[str, str]) -> str:
    """Return the feature that a flag names. A logarithm may be named by its column."""
    if name in design.columns:
        return name
    for feature in design.features:
        if feature.name in (f"log({name})", f"log1p({name})"):
            return feature.name
    if name in already_dropped:
        return name
    raise InputError(f"{flag}: {quoted(name)} is not among the features. {suggestion(name, design.columns)}")


def _expected_signs(
    design: DesignMatrix, spec: RegressionSpec, already_dropped: dict[str, str], direction: int
) -> dict[int, int]:
    """Return the expected sign, 1 or −1, of each column of the design matrix that has one.

    A weight of evidence rises with safety, so its coefficient is always expected to be negative. If its bins
    contradict the shape that was asked for, no coefficient is right, and the expected sign is `NO_SIGN_IS_RIGHT`.
    """
    labels = design.labels
    feature_columns = design.columns
    signs = {}
    for feature in design.features:
        is_weight_of_evidence = not isinstance(feature, Dummies) and not isinstance(feature.term, NumericTerm)
        if is_weight_of_evidence:
            signs[feature_columns[feature.name][0]] = NO_SIGN_IS_RIGHT if feature.contradicted_shape else -1
    for name, sign in spec.sign.items():
        if name in labels[1:]:
            columns = [labels.index(name)]
        else:
            columns = feature_columns.get(_feature_name(design, name, "--sign", already_dropped), [])
        for column in columns:
            signs.setdefault(column, direction if sign == "+" else -direction)
    return signs


def _screen(estimator: Estimator, spec: RegressionSpec, forced: list[str], dropped: dict[str, str]) -> list[str]:
    """Return the features that go on to selection, and add the others to `dropped`. A forced feature must go on."""
    columns = estimator.design.columns
    moments = estimator.moments
    dropped |= {name: "constant" for name in columns if not moments.varies[columns[name]].any()}

    def priority(name: str) -> tuple[bool, float]:
        return name not in forced, -round(moments.r2([INTERCEPT, *columns[name]]), 12)

    if spec.drop_correlated:
        varying = [name for name in columns if name not in dropped]
        for pair in _correlated_pairs(estimator, varying, spec.max_correlation):
            stronger, weaker = sorted((pair.first, pair.second), key=priority)
            if stronger not in dropped and weaker not in forced:
                reason = f"correlates {pair.correlation:.2f} with {stronger}, which is more related to the target"
                dropped.setdefault(weaker, reason)
    for name in forced:
        if name in dropped:
            raise InputError(f"--force: {quoted(name)} cannot be in the model ({dropped[name]}).")
    return [name for name in columns if name not in dropped]


def _correlated_pairs(estimator: Estimator, names: list[str], max_correlation: float) -> list[_CorrelatedPair]:
    """Return the pairs of features that correlate beyond the limit, the strongest first.

    Only features of one column of the matrix are compared. Interactions, and two terms of one column of the data such
    as x and its square, are expected to correlate, and are left out.
    """
    terms = {feature.name: feature.term for feature in estimator.design.features}
    columns = estimator.design.columns
    comparable = [name for name in names if len(columns[name]) == 1 and not terms[name].times]
    pairs = []
    for first, second in combinations(comparable, 2):
        correlation = float(estimator.moments.correlations[columns[first][0], columns[second][0]])
        if abs(correlation) > max_correlation and terms[first].column != terms[second].column:
            pairs.append(_CorrelatedPair(first, second, correlation))
    return sorted(pairs, key=lambda pair: -round(abs(pair.correlation), 9))


def _columns_with_wrong_sign(coefficients: dict[int, Coefficient]) -> list[int]:
    """Return the columns whose coefficient has the wrong sign, the least significant first."""
    columns = [column for column, coefficient in coefficients.items() if coefficient.sign == "wrong sign"]
    return sorted(columns, key=lambda column: abs(coefficients[column].statistic))


def _describe_sign(selection: FeatureSelection, column: int, coefficient: Coefficient, verb: str) -> str:
    """Return a clause that says what is wrong with the sign of a column. `verb` is "is" or "was"."""
    label = selection.estimator.design.labels[column]
    if shape := selection.features[selection.feature_of_column[column]].contradicted_shape:
        return f"the risk over the --edges of {label} {verb} not of the {shape} shape that --sign or --shape asks for"
    return f"{label} {verb} {coefficient.estimate:+.4g}"


def _sign_warnings(wrong_signs: list[str], spec: RegressionSpec) -> list[Notice]:
    """Warn of these wrong signs or, with --wrong-sign fail, refuse them."""
    if not wrong_signs:
        return []
    estimates = listed(wrong_signs)
    if spec.wrong_sign == "fail":
        raise InputError(f"Wrong sign: {estimates}. No model was written, as --wrong-sign is fail.")
    return [warning("wrong_sign", f"Wrong sign: {estimates}. Look at the data again, or pass --wrong-sign remove.")]


def _separation_warnings(dropped: dict[str, str], spec: RegressionSpec) -> list[Notice]:
    remedy = " Check for leakage; if there is none, --penalty firth can fit it." if spec.offers_firth else ""
    names = [name for name, reason in dropped.items() if reason == SEPARATION_REASON]
    if not names:
        return []
    verb = "was" if len(names) == 1 else "were each"
    return [warning("separation", f"{listed(names)} {verb} passed over for {SEPARATION_REASON}.{remedy}")]


def _model_warnings(selection: FeatureSelection, spec: RegressionSpec) -> list[Notice]:
    """Warn of chosen features that correlate with each other, of few clusters, and of an empty model."""
    warnings = []
    in_order = [name for name in selection.features if name in selection.chosen]
    pairs = _correlated_pairs(selection.estimator, in_order, spec.max_correlation)
    if pairs:
        shown = listed((f"{pair.first} with {pair.second} ({pair.correlation:.2f})" for pair in pairs), 4)
        text = f"Correlated beyond --max-correlation: {shown}. Pass --drop-correlated to keep one of each pair."
        warnings.append(warning("correlated_features", text))
    clusters = selection.fit.clusters
    if clusters and clusters < MIN_CLUSTERS:
        text = (
            f"--cluster {spec.cluster} makes only {clusters} clusters. With under {MIN_CLUSTERS}, the errors tend "
            "to be too small; use a finer grouping, such as the account."
        )
        warnings.append(warning("few_clusters", text))
    if not selection.chosen:
        warnings.append(
            warning("no_features", "No feature is in the model, so it gives every row the same prediction.")
        )
    return warnings


def _predictor(selection: FeatureSelection, coefficients: dict[int, Coefficient]) -> Predictor:
    """Return the chosen features as the terms of a model. A collinear column has a coefficient of 0."""
    estimates = {column: coefficient.estimate for column, coefficient in coefficients.items()}
    terms = tuple(
        selection.features[name].fitted_term([estimates.get(column, 0.0) for column in selection.columns[name]])
        for name in selection.chosen
    )
    return Predictor(intercept=estimates[INTERCEPT], terms=terms)
