"""python -m benchmarks.smooth_settings: what moving each constant of the smooth scorecard does on simulated books."""

from typing import Any
from unittest import mock

import numpy as np
from sklearn.metrics import log_loss, roc_auc_score

import baselcli
from baselcli.fit.scorecard import curves, smooth
from benchmarks.scorecard_books import Book, book

BOOKS = 24
SIZES = (700, 2000, 6000)
CONSTANTS = {
    "TREND_PENALTY": curves,
    "WALK_PENALTY": curves,
    "LEVEL_PENALTY": curves,
    "FIXED_BIN_PENALTY": curves,
    "TURN_SQUARES": curves,
    "ANCHOR_PRECISION": smooth,
}
"""Each constant, with the module that holds it."""


def _on_holdouts(books: list[Book], **options: Any) -> np.ndarray:
    """Return the AUC and the log loss on the holdout of each book, as (books, 2)."""
    measures = []
    for simulated in books:
        model = baselcli.fit_pd(
            simulated.development, target="bad", bin=True, penalty="smooth", threads=1, **options
        ).model
        pd = baselcli.score(simulated.holdout, model=model, threads=1).frame.predicted_pd
        measures.append([roc_auc_score(simulated.holdout.bad, pd), log_loss(simulated.holdout.bad, pd)])
    return np.array(measures)


def _line(setting: str, change: np.ndarray) -> None:
    errors = change.std(axis=0, ddof=1) / np.sqrt(len(change))
    cells = (f"{mean:+.4f} ± {error:.4f}" for mean, error in zip(change.mean(axis=0), errors, strict=True))
    print(f"| {setting} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    books = [book(seed, SIZES[seed % len(SIZES)], 8000) for seed in range(BOOKS)]
    usual = _on_holdouts(books, select="none")
    print("| Setting | Change in AUC | Change in log loss |\n|---|---|---|")
    for name, module in CONSTANTS.items():
        for value in (getattr(module, name) / 3, getattr(module, name) * 3):
            with mock.patch.object(module, name, value):
                _line(f"{name} = {value:.3g}", _on_holdouts(books, select="none") - usual)
    for level in (0.05, 0.2):
        _line(f"--stay {level}", _on_holdouts(books, stay=level) - usual)
