"""How often each verdict comes, on the simulated books of the tests. Prints the table of docs/methods.md.

Words on the command line choose the cases whose names hold any of them.
"""

import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import baselcli
from tests.validate.books import (
    book,
    monthly_cohorts,
    undersampled,
    workouts,
    years_of_credit_lines,
    years_of_loans,
    years_of_workouts,
)

RUNS = 200


def _pd(frame: Any, **options: Any) -> str | None:
    return baselcli.validate_pd(frame, target="bad", threads=1, **options).verdict


def _lgd(frame: Any, **options: Any) -> str | None:
    return baselcli.validate_lgd(frame, target="lgd", threads=1, **options).verdict


def _pd_years(seed: int, **book_settings: Any) -> str | None:
    return _pd(years_of_loans(seed, **book_settings), grade="grade", date="month")


def _lgd_years(seed: int, **book_settings: Any) -> str | None:
    return _lgd(years_of_workouts(seed, **book_settings), date="default_date")


def _ead_years(seed: int, **book_settings: Any) -> str | None:
    return baselcli.validate_ead(years_of_credit_lines(seed, **book_settings), date="default_date", threads=1).verdict


CASES: dict[str, Callable[[int], str | None]] = {
    "True PDs": lambda seed: _pd(book(seed), grade="grade"),
    "True PDs, with asset correlation 0.05": lambda seed: _pd(book(seed, rho=0.05), grade="grade"),
    "True PDs with a 20% margin": lambda seed: _pd(book(seed, factor=1.2), grade="grade"),
    "Half the true PD": lambda seed: _pd(book(seed, factor=0.5), grade="grade"),
    "A quarter of the true PD": lambda seed: _pd(book(seed, factor=0.25), grade="grade"),
    "True PDs; 2,000 loans that expect 6 defaults": lambda seed: _pd(book(seed, n=2000, mean_log_odds=-6.4)),
    "True PDs; 2% of non-defaults, with `--sampling-weights`": lambda seed: _pd(
        undersampled(seed), weight="w", sampling_weights=True
    ),
    "True PDs; monthly cohorts of 3,000 accounts, with `--cluster`": lambda seed: _pd(
        monthly_cohorts(seed), cluster="account"
    ),
    "True LGDs; 2,000 defaults": lambda seed: _lgd(workouts(seed)),
    "LGDs 3 points too low": lambda seed: _lgd(workouts(seed, shift=0.03)),
    "LGDs 8 points too low": lambda seed: _lgd(workouts(seed, shift=0.08)),
    "Ten years: the true long-run PD": _pd_years,
    "Ten years: half the true PD": partial(_pd_years, factor=0.5),
    "Ten years: the true long-run LGD": _lgd_years,
    "Ten years: an LGD 4 points too low": partial(_lgd_years, shift=0.04),
    "A downturn of 12 points: the true downturn LGD": partial(_lgd_years, downturn_rise=0.12, downturn_add_on=0.12),
    "The same, with a margin of 3 points": partial(_lgd_years, downturn_rise=0.12, downturn_add_on=0.15),
    "The same, with the long-run LGD as downturn LGD": partial(_lgd_years, downturn_rise=0.12, downturn_add_on=0.04),
    "Ten years: the true long-run EAD": _ead_years,
    "Ten years: a CCF 6 points too low": partial(_ead_years, shift=0.06),
    "A downturn of 12 points of CCF: the true downturn EAD": partial(
        _ead_years, downturn_rise=0.12, downturn_add_on=0.12
    ),
    "The same, with a margin of 3 points of CCF": partial(_ead_years, downturn_rise=0.12, downturn_add_on=0.15),
    "The same, with the long-run EAD as downturn EAD": partial(_ead_years, downturn_rise=0.12, downturn_add_on=0.04),
}

if __name__ == "__main__":
    print("| Case | Green | Amber | Red | Not assessed |\n|---|---|---|---|---|")
    for name, verdict in CASES.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        found = Counter(map(verdict, range(RUNS)))
        shares = (f"{found[light] / RUNS:.1%}" for light in ("green", "amber", "red", None))
        print(f"| {name} | {' | '.join(shares)} |", flush=True)
