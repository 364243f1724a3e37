"""What a lender gets for each choice of cut-off: the share of applicants approved, and the bad rate among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from baselcli.formulas.numerics.tally import Tally

APPROVAL_RATES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)


@dataclass(frozen=True)
class Cutoff:
    """The outcome of approving every applicant with a score up to and including `score`."""

    score: float
    approval_rate: float
    bad_rate: float
    rejected_bad_rate: float | None
    defaults_avoided: float | None


def cutoff_table(tally: Tally, approval_rates: Sequence[float] = APPROVAL_RATES) -> list[Cutoff]:
    """Return the cut-offs that come nearest to these approval rates.

    Applicants with equal scores are never parted, so there may be fewer cut-offs than rates. `tally` sums rows and
    defaults by a score that rises with risk, such as the PD (see `ranking.tally_outcomes`).
    """
    occupied = tally.sums[0] > 0
    if not occupied.any():
        return []
    scores = tally.high[occupied]
    rows, defaults = np.cumsum(tally.sums[:2, occupied], axis=1)
    all_rows, all_defaults = float(rows[-1]), float(defaults[-1])
    cells = {int(np.argmin(np.round(np.abs(rows / all_rows - rate), 12))) for rate in approval_rates}
    table = []
    for cell in sorted(cells):
        approved, bad = float(rows[cell]), float(defaults[cell])
        table.append(
            Cutoff(
                score=float(scores[cell]),
                approval_rate=approved / all_rows,
                bad_rate=bad / approved,
                rejected_bad_rate=(all_defaults - bad) / (all_rows - approved) if approved < all_rows else None,
                defaults_avoided=1 - bad / all_defaults if all_defaults else None,
            )
        )
    return table
