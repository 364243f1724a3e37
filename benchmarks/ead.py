"""Exposure at default: `prep ccf` beside `prep cohort`, the chain against its truth, and how often the verdict errs."""

from collections import Counter
from itertools import pairwise
from pathlib import Path

import pandas as pd

import baselcli
from benchmarks.data import FOLDER, made
from benchmarks.scale import BUDGET_MB, OVERHEAD_MB
from benchmarks.timing import BASELCLI, in_turns, line, within

_HISTORY = {"id": "account", "date": "month", "dpd": "dpd"}


def card_history() -> Path:
    book = made(
        "cards-200000",
        lambda path: baselcli.simulate_history(output=path, product="cards", book_size=200_000, format="parquet"),
    )
    return book / "history.parquet"


def prep_ccf() -> None:
    flags = [word for key, column in _HISTORY.items() for word in (f"--{key}", column)]
    shared = [card_history(), *flags, "--memory", f"{BUDGET_MB}MB", "-o", FOLDER / "out.parquet"]
    ours, cohort = in_turns(
        [BASELCLI, "prep", "ccf", *shared], [BASELCLI, "prep", "cohort", *shared, "--as-of", "2019-12"]
    )
    within("`prep ccf`, 10M account-months", ours, "`prep cohort`, one month", cohort, 1.5, BUDGET_MB + OVERHEAD_MB)


def _card_defaults(seed: int, accounts: int) -> pd.DataFrame:
    book = baselcli.simulate_history(product="cards", book_size=accounts, seed=seed).frames
    return baselcli.prep_ccf(book["history"], **_HISTORY).frame.merge(book["defaults"][["default_id", "true_ead"]])


def ead_recovery() -> None:
    """Each model is fitted on one book with the default options, and scores the defaults of the next."""
    samples = [_card_defaults(seed, 10_000) for seed in range(1, 12)]
    errors = [
        baselcli.score(holdout, model=baselcli.fit_ead(development).model).ead / holdout.true_ead.sum() - 1
        for development, holdout in pairwise(samples)
    ]
    found = f"{min(errors):+.1%} to {max(errors):+.1%}"
    line("total EAD on 10 unseen card books", found, "the true total", "", "within 3%", max(map(abs, errors)) <= 0.03)


def ead_verdicts() -> None:
    """The true expected exposure, and one whose drawdown is a fifth too low, on 200 samples of 500 defaults."""
    cards = _card_defaults(1, 100_000)
    cards["low_ead"] = cards.drawn + 0.8 * (cards.true_ead - cards.drawn)
    for score in ("true_ead", "low_ead"):
        verdicts = Counter(
            baselcli.validate_ead(cards.sample(500, random_state=seed), score=score, switch_at=0.95).verdict
            for seed in range(200)
        )
        shares = ", ".join(f"{light} {verdicts[light] / 200:.0%}" for light in ("green", "amber", "red"))
        line(f"verdicts on {score}", shares, "", "", "", None)


BENCHMARKS = (prep_ccf, ead_recovery, ead_verdicts)
