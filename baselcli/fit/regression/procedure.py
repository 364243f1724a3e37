"""One regression from end to end: screening, selection, signs, and coefficients on the columns' own scale."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.fit.estimation.estimator import Estimator, RegressionFit, Significance
from baselcli.fit.features.encoding import Dummies
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.pd.spec import FitPdSpec
from baselcli.fit.regression.coefficients import Coefficient
from baselcli.fit.regression.leakage import leak_warnings
from baselcli.fit.regression.selection import SEPARATION_REASON, Selection, Step, charged
from baselcli.fit.spec import RegressionSpec
from baselcli.model import NumericTerm, Predictor

FEW_CLUSTERS = 30


@dataclass(frozen=True)
class Regression:
    estimator: Estimator
    fit: RegressionFit
    predictor: Predictor
    coefficients: dict[str, Coefficient]
    steps: list[Step]
    dropped: dict[str, str]
    warnings: list[str]
    passed_over: list[str]
    """The candidates that selection tested and left out."""


def _expected_signs(design: DesignMatrix, spec: RegressionSpec, gone: dict[str, str], direction: int) -> dict[int, int]:
    """By design column. A weight of evidence rises with safety, so its coefficient is always expected to be
    negative."""
    labels, columns = design.labels, design.columns
    signs = {
        columns[f.name][0]: -1
        for f in design.features
        if not isinstance(f, Dummies) and not isinstance(f.term, NumericTerm)
    }
    for name, sign in spec.sign.items():
        if name in labels[1:]:
            found = [labels.index(name)]
        else:
            found = columns.get(_feature_name(design, name, "--sign", gone), [])
        signs = dict.fromkeys(found, direction if sign == "+" else -direction) | signs
    return signs


def _feature_name(design: DesignMatrix, name: str, flag: str, gone: dict[str, str]) -> str:
    """A feature goes by its own name or, if it is a logarithm, by its column's."""
    by_column = [f.name for f in design.features if f.name in (f"log({name})", f"log1p({name})")]
    if name in design.columns or name in gone or by_column:
        return by_column[0] if by_column and name not in design.columns else name
    raise InputError(f"{flag}: {quoted(name)} is not among the features. {suggestion(name, design.columns)}")


def _correlated_pairs(estimator: Estimator, names: list[str], limit: float) -> list[tuple[str, str, float]]:
    """Strongest first. Terms of one column, such as x and its square, are expected to correlate."""
    features = {feature.name: feature.term for feature in estimator.design.features}
    columns, correlations = estimator.design.columns, estimator.moments.correlations
    single = {name: columns[name][0] for name in names if len(columns[name]) == 1 and not features[name].times}
    pairs = [(a, b, float(correlations[single[a], single[b]])) for a, b in combinations(single, 2)]
    pairs = [(a, b, r) for a, b, r in pairs if abs(r) > limit and features[a].column != features[b].column]
    return sorted(pairs, key=lambda pair: -round(abs(pair[2]), 9))


def _sign(estimate: float, expected: int | None) -> Literal["as expected", "wrong sign"] | None:
    if expected is None:
        return None
    return "as expected" if estimate * expected >= 0 else "wrong sign"


def _coefficients(
    estimator: Estimator, fit: RegressionFit, signs: dict[int, int], with_odds: bool
) -> dict[int, Coefficient]:
    width = len(fit.columns)
    uncentre = np.eye(width)
    uncentre[0, 1:] = -estimator.design.centres[fit.columns[1:]]
    estimates = uncentre @ fit.estimates[:width]
    errors = np.sqrt(np.maximum(np.diag(uncentre @ fit.covariance[:width, :width] @ uncentre.T), 1e-300))
    vifs = [None, *estimator.moments.variance_inflation(fit.columns[1:]).tolist()]
    own_columns, found = estimator.design.columns, {}
    owners = {column: feature for feature in estimator.design.features for column in own_columns[feature.name]}
    for column, estimate, error, vif in zip(fit.columns, estimates.tolist(), errors.tolist(), vifs, strict=True):
        statistic = estimate / error
        if column:
            p_value = charged(estimator.stay_test(fit, [column]), owners[column]).p_value
        else:
            p_value = Significance.of(min(abs(statistic), 1e100) ** 2, 1, fit.residual_df).p_value
        odds = float(np.exp(min(estimate, 700))) if with_odds and column else None
        found[column] = Coefficient(estimate, error, statistic, p_value, odds, vif, _sign(estimate, signs.get(column)))
    return found


def _screen(estimator: Estimator, spec: RegressionSpec, forced: list[str], dropped: dict[str, str]) -> list[str]:
    """The features that go on to selection."""
    columns, moments = estimator.design.columns, estimator.moments
    dropped |= {name: "constant" for name in columns if not moments.varies[columns[name]].any()}
    names = [name for name in columns if name not in dropped]
    for a, b, r in _correlated_pairs(estimator, names, spec.max_correlation) if spec.drop_correlated else ():
        keep, lose = sorted(
            (a, b), key=lambda name: (name not in forced, -round(moments.explained([0, *columns[name]])[1], 12))
        )
        if keep not in dropped and lose not in forced:
            dropped.setdefault(lose, f"correlates {r:.2f} with {keep}, which is more related to the target")
    return [name for name in names if name not in dropped]


def regress(
    estimator: Estimator, spec: RegressionSpec, gone: dict[str, str], is_binary: bool = False, direction: int = 1
) -> Regression:
    """`gone` has the columns dropped before the design was built. `direction` is -1 if the response opposes the
    target."""
    design, dropped = estimator.design, dict(gone)
    labels, columns = design.labels, design.columns
    if repeated := [label for label in set(labels) if labels.count(label) > 1]:
        raise InputError(
            f"Two terms would both be named {quoted(repeated[0])}. Rename the column, or give the term once."
        )
    signs = _expected_signs(design, spec, gone, direction)
    forced = [_feature_name(design, name, "--force", gone) for name in spec.force]
    names = _screen(estimator, spec, forced, dropped)
    if lost := [name for name in forced if name in dropped]:
        raise InputError(f"--force: {quoted(lost[0])} cannot be in the model ({dropped[lost[0]]}).")
    warnings = leak_warnings(estimator, names, is_binary)

    while True:
        selection = Selection(estimator, names, forced, spec)
        found = _coefficients(estimator, selection.fit, signs, is_binary)
        wrong = sorted((c for c in found if found[c].sign == "wrong sign"), key=lambda c: abs(found[c].statistic))
        removable = [column for column in wrong if selection.owner[column] not in forced]
        if spec.wrong_sign != "remove" or not removable:
            break
        names.remove(name := selection.owner[removable[0]])
        dropped[name] = f"wrong sign ({labels[removable[0]]} was {found[removable[0]].estimate:+.4g})"
    if wrong:
        message = f"Wrong sign: {listed(f'{labels[column]} is {found[column].estimate:+.4g}' for column in wrong)}."
        if spec.wrong_sign == "fail":
            raise InputError(f"{message} No model was written, as --wrong-sign is fail.")
        warnings.append(f"{message} Look at the data again, or pass --wrong-sign remove.")

    dropped |= {name: selection.dropped[name] for name in names if name in selection.dropped}
    remedy = "Check for leakage; if there is none, --penalty firth can fit it." if isinstance(spec, FitPdSpec) else ""
    separating = [name for name, reason in dropped.items() if reason == SEPARATION_REASON]
    warnings += [f"{name} was passed over for {SEPARATION_REASON}. {remedy}".strip() for name in separating]
    pairs = [
        pair
        for pair in _correlated_pairs(estimator, names, spec.max_correlation)
        if set(pair[:2]) & set(selection.chosen)
    ]
    if pairs:
        shown = listed((f"{a} with {b} ({r:.2f})" for a, b, r in pairs), 4)
        warnings.append(f"Highly correlated: {shown}. Pass --drop-correlated to keep one of each pair.")
    if (clusters := selection.fit.clusters) and clusters < FEW_CLUSTERS:
        warnings.append(
            f"--cluster {spec.cluster} makes only {clusters} clusters. With under {FEW_CLUSTERS}, the errors tend "
            "to be too small; use a finer grouping, such as the account."
        )
    if not selection.chosen:
        warnings.append("No feature is in the model, so it gives every row the same prediction.")
    aliased = [labels[column] for name in selection.chosen for column in columns[name] if column not in found]
    dropped |= dict.fromkeys(aliased, "exactly collinear with other terms, so it shares the reference's coefficient")

    features = {feature.name: feature for feature in design.features}
    estimates = {name: [found[c].estimate if c in found else 0.0 for c in columns[name]] for name in selection.chosen}
    predictor = Predictor(intercept=found[0].estimate, terms=tuple(features[n].fitted(b) for n, b in estimates.items()))
    coefficients = {labels[column]: each for column, each in found.items()}
    passed_over = [name for name in names if name not in selection.chosen]
    return Regression(
        estimator, selection.fit, predictor, coefficients, selection.steps, dropped, warnings, passed_over
    )
