"""Scorecards and their peers on new rows: public data from `data/` in BASELCLI_REFERENCE_DIR, and simulated books."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import baselcli
from benchmarks.scorecard_books import book

_TARGETS = {"hmeq": "BAD", "german": "bad", "taiwan": "default_payment_next_month"}
_FOLDS = 3
_SEEDS, _SIZES = range(100, 112), (700, 2000, 6000)
"""None of these books had a part in choosing a setting."""


class Predictions(NamedTuple):
    pd: np.ndarray
    bins: float
    """In the whole model, where they hold development rows. For trees, the leaves."""


def _ours(train: pd.DataFrame, test: pd.DataFrame, **options: Any) -> Predictions:
    result = baselcli.fit_pd(train, target="bad", bin=True, **options)
    bins = sum(each.n > 0 for term in result.model.terms for each in result.bins[term.name])
    return Predictions(baselcli.score(test, model=result.model).frame.predicted_pd.to_numpy(), bins)


def _optbinning(train: pd.DataFrame, test: pd.DataFrame) -> Predictions:
    from optbinning import BinningProcess, Scorecard
    from sklearn.linear_model import LogisticRegression

    x = train.drop(columns="bad")
    bins = BinningProcess(list(x), categorical_variables=list(x.select_dtypes(exclude="number")))
    card = Scorecard(bins, LogisticRegression(max_iter=1000)).fit(x, train.bad, metric_missing="empirical")
    return Predictions(card.predict_proba(test[list(x)])[:, 1], (card.table(style="detailed").Count > 0).sum())


def _with_categories(train: pd.DataFrame, test: pd.DataFrame) -> list[pd.DataFrame]:
    both = pd.concat([train, test]).drop(columns="bad")
    both = both.astype(dict.fromkeys(both.select_dtypes(exclude="number"), "category"))
    return [both[: len(train)], both[len(train) :]]


def _boosting_machine(train: pd.DataFrame, test: pd.DataFrame) -> Predictions:
    from interpret.glassbox import ExplainableBoostingClassifier

    x, new = _with_categories(train, test)
    warnings.filterwarnings("ignore", "Missing values detected")  # It is about its charts.
    model = ExplainableBoostingClassifier(interactions=0, outer_bags=4, n_jobs=1).fit(x, train.bad)
    return Predictions(model.predict_proba(new)[:, 1], sum(map(np.count_nonzero, model.bin_weights_)))


def _boosted_trees(train: pd.DataFrame, test: pd.DataFrame) -> Predictions:
    from sklearn.ensemble import HistGradientBoostingClassifier

    x, new = _with_categories(train, test)
    model = HistGradientBoostingClassifier(
        learning_rate=0.05, max_iter=1000, max_leaf_nodes=15, early_stopping=True, n_iter_no_change=20, random_state=0
    ).fit(x, train.bad)
    return Predictions(model.predict_proba(new)[:, 1], sum(tree.get_n_leaf_nodes() for [tree] in model._predictors))


_METHODS: dict[str, Callable[[pd.DataFrame, pd.DataFrame], Predictions]] = {
    "`--bin --penalty smooth --stay 0.2`": partial(_ours, penalty="smooth", stay=0.2),
    "`--bin --penalty smooth --select none`": partial(_ours, penalty="smooth", select="none"),
    "`--bin --penalty smooth`": partial(_ours, penalty="smooth"),
    "`--bin --select none`": partial(_ours, select="none"),
    "`--bin`": _ours,
    "optbinning": _optbinning,
    "Explainable boosting machine": _boosting_machine,
    "Boosted trees": _boosted_trees,
}


def _compare(data: str, splits: Sequence[tuple[pd.DataFrame, pd.DataFrame]]) -> None:
    from sklearn.metrics import brier_score_loss, roc_auc_score

    for name, method in _METHODS.items():
        found = [(test.bad, *method(train, test)) for train, test in splits]
        auc, brier, bins = np.mean([(roc_auc_score(y, p), brier_score_loss(y, p), n) for y, p, n in found], axis=0)
        print(f"| {data} | {name} | {auc:.4f} | {brier:.4f} | {bins:,.0f} |", flush=True)


def scorecards() -> None:
    print("\n| Data | Method | AUC | Brier score | Bins |\n|---|---|---|---|---|")
    books = [book(seed, _SIZES[seed % len(_SIZES)]) for seed in _SEEDS]
    _compare("simulated", [(each.development, each.holdout) for each in books])
    if not (folder := os.environ.get("BASELCLI_REFERENCE_DIR")):
        print("Skipped the public data: BASELCLI_REFERENCE_DIR is not set.", file=sys.stderr)
        return
    for name, target in _TARGETS.items():
        frame = pd.read_csv(Path(folder, "data", f"{name}.csv")).drop(columns="ID", errors="ignore")
        frame, folds = frame.rename(columns={target: "bad"}), np.arange(len(frame)) % _FOLDS
        _compare(name, [(frame[folds != fold], frame[folds == fold]) for fold in range(_FOLDS)])


BENCHMARKS = (scorecards,)
