"""Holdout AUC of scorecards on public data, which is read from `data/` in BASELCLI_REFERENCE_DIR."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import baselcli
from benchmarks.timing import line

_TARGETS = {"hmeq": "BAD", "german": "bad", "taiwan": "default_payment_next_month"}
_FOLDS, _MARGIN = 3, 0.003


def _ours(train: pd.DataFrame, test: pd.DataFrame, target: str) -> np.ndarray:
    model = baselcli.fit_pd(train, target=target, bin=True, select="none").model
    return baselcli.score(test, model=model).frame.predicted_pd.to_numpy()


def _optbinning(train: pd.DataFrame, test: pd.DataFrame, target: str) -> np.ndarray:
    from optbinning import BinningProcess, Scorecard
    from sklearn.linear_model import LogisticRegression

    x = train.drop(columns=target)
    bins = BinningProcess(list(x), categorical_variables=list(x.select_dtypes(exclude="number")))
    card = Scorecard(bins, LogisticRegression(max_iter=1000)).fit(x, train[target], metric_missing="empirical")
    return card.predict_proba(test[list(x)])[:, 1]


def scorecards() -> None:
    from sklearn.metrics import roc_auc_score

    if not (folder := os.environ.get("BASELCLI_REFERENCE_DIR")):
        print("Skipped scorecards: BASELCLI_REFERENCE_DIR is not set.", file=sys.stderr)
        return
    for name, target in _TARGETS.items():
        frame = pd.read_csv(Path(folder, "data", f"{name}.csv")).drop(columns="ID", errors="ignore")
        folds = np.arange(len(frame)) % _FOLDS
        splits = [(frame[folds != fold], frame[folds == fold]) for fold in range(_FOLDS)]
        ours, peer = (
            np.mean([roc_auc_score(test[target], predict(train, test, target)) for train, test in splits])
            for predict in (_ours, _optbinning)
        )
        line(
            f"scorecard AUC, {name}",
            f"{ours:.4f}",
            f"optbinning: {peer:.4f}",
            f"{ours - peer:+.4f}",
            f"at least −{_MARGIN}",
            ours >= peer - _MARGIN,
        )


BENCHMARKS = (scorecards,)
