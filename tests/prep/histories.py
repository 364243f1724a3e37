"""Small account histories for the tests."""

import numpy as np
import pandas as pd

HISTORY = {"id": "account", "date": "month", "dpd": "dpd"}
DEFAULT_STATUSES = ["Charged-Off", "FORECLOSURE", "bankruptcy", "Repossessed", "restructured"]


def month_end(number):
    return (pd.Period("2018-01") + number).end_time.date()


def random_history(seed, accounts=60, months=30):
    rng, rows = np.random.default_rng(seed), []
    for account in range(accounts):
        first, last = (0, months) if account < 5 else sorted(rng.integers(0, months + 1, 2))
        for month in (month for month in range(first, last) if account < 5 or rng.random() > 0.05):
            status = rng.choice(DEFAULT_STATUSES) if rng.random() < 0.02 else "current"
            dpd = rng.choice([0, 30, 60, 89, 90], p=[0.7, 0.12, 0.08, 0.06, 0.04])
            rows.append((f"{account:03}", month, month_end(month), dpd, status, rng.uniform(1, 9), f"s{account % 3}"))
    frame = pd.DataFrame(rows, columns=["account", "m", "month", "dpd", "status", "balance", "zone"]).sample(
        frac=1, random_state=seed
    )
    return frame.assign(bad=(frame.dpd >= 90) | (frame.status != "current"))


def tape(arrears, **columns):
    """From each account's months since January 2018, as in {"a": "0 30 _ 90"}, where _ is a month without a row.

    Other columns are given in the same way, or by one value an account. The balance is 1,000 unless given.
    """
    rows = []
    for account, months in arrears.items():
        for month, dpd in enumerate(months.split()):
            row = {"account": account, "month": month_end(month), "dpd": dpd, "balance": "1000"}
            for name, by_account in columns.items():
                if cells := by_account.get(account, "").split():
                    row[name] = cells[month if len(cells) > 1 else 0]
            if dpd != "_":
                rows.append(row)
    return pd.DataFrame(rows)


def series_with_misleading_columns():
    """Return a series for two zones and four months, whose true keys are `area` and `observed`.

    The columns `zone` and `month`, which would be found by their names, swap the zones and reverse the months.
    """
    rows = [
        {
            "zone": other_zone,
            "month": month_end(3 - month),
            "area": zone,
            "observed": month_end(month),
            "jobless": level + month,
        }
        for zone, other_zone, level in [("north", "south", 10), ("south", "north", 20)]
        for month in range(4)
    ]
    return pd.DataFrame(rows)


SERIES_KEYS = [
    ({}, "zone", "month"),
    ({"series_section": "area"}, "area", "month"),
    ({"series_period": "observed"}, "zone", "observed"),
    ({"series_section": "area", "series_period": "observed"}, "area", "observed"),
]
"""Options for that series, each with the columns on which it must then be joined."""
