"""Simulated books whose true PDs and LGDs are known."""

import numpy as np
import pandas as pd
from scipy import special, stats


def book(seed, n=20_000, rho=0.0, factor=1.0, mean_log_odds=-4.45):
    """True PDs with a mean of 2% and an AUC of 0.76, in ten grades. The model's are `factor` times those."""
    rng = np.random.default_rng(seed)
    true = special.expit(mean_log_odds + 1.1 * rng.normal(size=n))
    assets = np.sqrt(rho) * rng.normal() + np.sqrt(1 - rho) * rng.normal(size=n)
    frame = pd.DataFrame({"predicted_pd": np.minimum(factor * true, 1), "bad": assets < special.ndtri(true)})
    return frame.assign(grade=stats.rankdata(true).astype(int) * 10 // (n + 1))


def years_of_loans(seed, years=10, n=10_000, rho=0.05, factor=1.0, growth=1.0):
    """Yearly cohorts of `book`, each with its own draw of the economy."""
    cohorts = [
        book([seed, year], round(n * growth**year), rho, factor).assign(month=f"{2010 + year}-12-31")
        for year in range(years)
    ]
    return pd.concat(cohorts, ignore_index=True)


def undersampled(seed):
    frame = book(seed, n=50_000)
    kept = frame[frame.bad | (np.random.default_rng([seed, 1]).random(len(frame)) < 0.02)]
    return kept.drop(columns="grade").assign(w=np.where(kept.bad, 1, 50))


def monthly_cohorts(seed, accounts=3000, months=24):
    """Each account has a constant hazard, and a row in each month until it defaults."""
    rng = np.random.default_rng(seed)
    hazard = special.expit(-6.2 + 1.1 * rng.normal(size=accounts))
    account, month = np.nonzero(np.arange(months) < (ends := rng.geometric(hazard))[:, None])
    true = 1 - (1 - hazard[account]) ** 12
    return pd.DataFrame({"account": account, "predicted_pd": true, "bad": ends[account] <= month + 12})


def workouts(seed, n=2000, shift=0.0):
    rng = np.random.default_rng(seed)
    mean = rng.uniform(0.1, 0.7, n)
    frame = pd.DataFrame({"predicted_lgd": mean - shift, "lgd": rng.beta(2 * mean, 2 * (1 - mean))})
    return frame.assign(ead=rng.lognormal(10, 1, n))


DOWNTURN_YEARS = (2013, 2014)


def _years_of_default(rng, downturn_rise, year_effect):
    """Ten years of 300 defaults, and twice as many in the two of the downturn. Each year shifts its outcomes alike."""
    years = np.arange(2010, 2020)
    is_downturn = np.isin(years, DOWNTURN_YEARS)
    shifts = downturn_rise * is_downturn + year_effect * rng.normal(size=len(years))
    sizes = np.where(is_downturn, 600, 300)
    dates = [f"{year}-06-30" for year in years]
    return np.repeat(dates, sizes), np.repeat(shifts, sizes), downturn_rise * sizes[is_downturn].sum() / sizes.sum()


def years_of_workouts(seed, shift=0.0, downturn_rise=0.0, downturn_add_on=None):
    """The LGD varies by 2 points from year to year. The model's is the true long-run mean, less `shift`.

    The downturn LGD is that of an ordinary year plus `downturn_add_on`, which is true if it equals `downturn_rise`.
    """
    rng = np.random.default_rng(seed)
    dates, shifts, long_run_rise = _years_of_default(rng, downturn_rise, year_effect=0.02)
    ordinary = rng.uniform(0.15, 0.65, len(dates))
    mean = ordinary + shifts
    frame = pd.DataFrame({"default_date": dates, "predicted_lgd": ordinary + long_run_rise - shift})
    frame = frame.assign(lgd=rng.beta(2 * mean, 2 * (1 - mean)), ead=rng.lognormal(10, 1, len(dates)))
    return frame if downturn_add_on is None else frame.assign(downturn_lgd=ordinary + downturn_add_on)


def years_of_credit_lines(seed, shift=0.0, downturn_rise=0.0, downturn_add_on=None):
    """The same as `years_of_workouts`, for the conversion factors of lines that are up to 90% drawn."""
    frame = years_of_workouts(seed, shift, downturn_rise, downturn_add_on)
    rng = np.random.default_rng([seed, 1])
    limit = rng.lognormal(8.5, 0.5, len(frame))
    drawn = limit * rng.uniform(0, 0.9, len(frame))
    amounts = {
        name.replace("lgd", "ead"): drawn + frame[name] * (limit - drawn) for name in frame if name.endswith("lgd")
    }
    return pd.DataFrame({"default_date": frame.default_date, "drawn": drawn, "limit": limit, **amounts})
