import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import baselcli
from baselcli.formulas.one_factor import default_rate_quantile, frye_jacobs_lgd
from tests.notices import warning_codes


def pool(n, pd_, lgd=1.0):
    return pd.DataFrame({"predicted_pd": np.full(n, pd_), "predicted_lgd": lgd, "ead": 1.0})


@pytest.fixture
def book():
    rng = np.random.default_rng(0)
    columns = {
        "predicted_pd": [0, 1, *rng.beta(2, 40, 148)],
        "predicted_lgd": rng.random(150),
        "ead": rng.lognormal(size=150),
    }
    return pd.DataFrame(columns).assign(r=rng.uniform(0.1, 0.3, 150), sector=rng.integers(0, 2, 150))


def test_a_homogeneous_pool_has_the_exact_one_factor_quantile(reference):
    for case in pd.read_csv(reference("expected/wp14_binomial.csv"))[::2].itertuples():
        found = baselcli.simulate_loss(
            pool(case.n, case.pd), rho=case.rho, confidence=case.confidence, scenarios=50_000
        )
        assert abs(found.var - (case.computed_exact_k - 1)) <= max(1, 3.5 * found.var_std_error), case


@pytest.mark.parametrize("lgd_mode", ["fixed", "frye-jacobs"])
def test_a_large_pool_approaches_vasicek(lgd_mode):
    found = baselcli.simulate_loss(
        pool(20_000, 0.01, 0.4), rho=0.12, confidence=0.99, scenarios=40_000, lgd_mode=lgd_mode
    )
    rate = default_rate_quantile(0.01, 0.12, 0.99)
    assert found.vasicek_var == approx(20_000 * 0.4 * rate)
    assert found.var == approx(
        20_000 * rate * (0.4 if lgd_mode == "fixed" else frye_jacobs_lgd(rate, 0.01, 0.4, 0.12)),
        abs=3.5 * found.var_std_error,
    )


@pytest.mark.parametrize(("copula", "lgd_mode"), [("gaussian", "fixed"), ("t", "fixed"), ("gaussian", "beta")])
def test_thinning_agrees_with_drawing_every_loan(book, copula, lgd_mode):
    rng, n = np.random.default_rng(1), 40_000
    options = {"rho": "r", "factor": "sector", "by": "sector", "copula": copula, "df": 5, "lgd_mode": lgd_mode}
    found = baselcli.simulate_loss(book, **options, scenarios=n, confidence=0.95)
    factors = rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], n)[:, book.sector]
    assets = np.sqrt(book.r.to_numpy()) * factors + np.sqrt(1 - book.r.to_numpy()) * rng.normal(size=(n, 150))
    chances = (
        stats.norm.cdf(assets)
        if copula == "gaussian"
        else stats.t.cdf(assets / np.sqrt(rng.chisquare(5, (n, 1)) / 5), 5)
    )
    lgd = book.predicted_lgd.to_numpy()
    losses = (
        (chances < book.predicted_pd.to_numpy())
        * book.ead.to_numpy()
        * (lgd if lgd_mode == "fixed" else rng.beta(3 * lgd, 3 - 3 * lgd, (n, 150)))
    )
    var = np.quantile(losses.sum(axis=1), 0.95)
    tail = losses[losses.sum(axis=1) > var]
    assert found.simulated_mean == approx(found.expected_loss, abs=3.5 * found.simulated_mean_std_error)
    assert found.var == approx(var, abs=5 * found.var_std_error)
    assert found.expected_shortfall == approx(tail.sum(axis=1).mean(), abs=5 * found.expected_shortfall_std_error)
    assert found.segments[0].expected_shortfall == approx(tail[:, book.sector == 0].sum(axis=1).mean(), rel=0.05)
    assert sum(segment.expected_shortfall for segment in found.segments) == approx(found.expected_shortfall)


def test_the_stated_errors_match_the_spread_over_seeds(book):
    runs = [baselcli.simulate_loss(book, scenarios=4000, confidence=0.98, seed=seed) for seed in range(40)]
    for figure in ("var", "expected_shortfall"):
        assert np.std([getattr(run, figure) for run in runs]) == approx(
            np.mean([getattr(run, f"{figure}_std_error") for run in runs]), rel=0.35
        )


def test_a_seed_gives_one_result_on_any_threads_and_in_any_row_order(book):
    first, second = (
        baselcli.simulate_loss(book, scenarios=5500, threads=1),
        baselcli.simulate_loss(book[::-1], scenarios=5500, threads=4),
    )
    assert (first.var, first.expected_shortfall) == (second.var, second.expected_shortfall)


def test_few_scenarios_in_the_tail_give_a_warning(book):
    assert warning_codes(baselcli.simulate_loss(book, scenarios=1900, confidence=0.99)) == ["few_tail_scenarios"]
    assert warning_codes(baselcli.simulate_loss(book, scenarios=2000, confidence=0.99)) == []


def test_a_column_of_obligors_that_is_not_used_gives_a_warning(book):
    book = book.assign(obligor=np.arange(150) // 3)
    options = {"scenarios": 200, "confidence": 0.9}
    assert warning_codes(baselcli.simulate_loss(book, **options)) == ["unused_column"]
    assert warning_codes(baselcli.simulate_loss(book, **options, obligor="obligor")) == []


def test_a_name_held_as_many_facilities_is_one_name():
    small = pool(100, 0.01, 0.45).assign(ead=1e6, name=[f"n{number}" for number in range(100)])
    split = pd.concat([small, pool(30, 0.01, 0.45).assign(ead=1e6, name="big")])
    whole = baselcli.simulate_loss(pd.concat([small, pool(1, 0.01, 0.45).assign(ead=3e7, name="big")]))
    found = baselcli.simulate_loss(split, obligor="name")
    assert found.var == approx(whole.var, abs=0.5e6) == 16.2e6 and baselcli.simulate_loss(split).var < 8e6
    big = found.largest[0]
    assert (found.obligors, big.obligor, big.facilities, big.ead) == (101, "big", 30, 3e7)
    assert big.expected_shortfall == approx(13.5e6, rel=0.05)


def test_facilities_of_unequal_pd_share_one_draw(book):
    rng, n = np.random.default_rng(1), 40_000
    book = book.assign(name=rng.integers(0, 25, 150))
    options = {"rho": "r", "obligor": "name", "by": "sector", "scenarios": n, "confidence": 0.95, "largest": 25}
    found, rho = baselcli.simulate_loss(book, **options), book.r.to_numpy()
    assets = np.sqrt(rho) * rng.normal(size=(n, 1)) + np.sqrt(1 - rho) * rng.normal(size=(n, 25))[:, book.name]
    losses = (assets < stats.norm.ppf(book.predicted_pd)) * (book.ead * book.predicted_lgd).to_numpy()
    totals = losses.sum(axis=1)
    tail = losses[totals > np.quantile(totals, 0.95)]
    assert found.simulated_mean == approx(found.expected_loss, abs=3.5 * found.simulated_mean_std_error)
    assert found.expected_shortfall == approx(tail.sum(axis=1).mean(), abs=5 * found.expected_shortfall_std_error)
    top = found.largest[0]
    assert top.expected_shortfall == approx(tail[:, book.name == int(top.obligor)].sum(axis=1).mean(), rel=0.15)
    assert sum(obligor.share for obligor in found.largest) == approx(1)
    assert sum(segment.share for segment in found.segments) == approx(1)
    assert baselcli.simulate_loss(book[::-1], **options).var == found.var
    with pytest.raises(baselcli.InputError, match="several categories of --factor"):
        baselcli.simulate_loss(book, obligor="name", factor="sector")


@pytest.mark.parametrize("options", [{}, {"obligor": "name", "largest": 3}, {"copula": "t"}])
def test_a_book_in_parts_has_the_losses_of_the_whole_in_any_row_order_and_budget(monkeypatch, options):
    rng = np.random.default_rng(0)
    loans = pd.DataFrame(
        {"predicted_pd": rng.uniform(0, 0.05, 600), "predicted_lgd": 0.5, "ead": rng.lognormal(size=600)}
    )
    loans[:400] = 0.02, 0.5, 1.0  # More equal loans than a part holds.
    loans = loans.assign(name=rng.integers(0, 200, 600), kind=np.arange(600) // 500)
    options = options | {"by": "kind", "scenarios": 20_000, "confidence": 0.99}
    whole = baselcli.simulate_loss(loans, **options)
    monkeypatch.setattr("baselcli.simulate.loss.portfolio.LOANS_PER_PART", 150)
    parts = baselcli.simulate_loss(loans, **options)
    again = baselcli.simulate_loss(loans[::-1], **options, memory="64KB")
    assert (again.var, again.expected_shortfall) == approx((parts.var, parts.expected_shortfall), rel=1e-12)
    exact = ("n", "ead", "expected_loss", "vasicek_var", "obligors")
    assert [getattr(parts, name) or 0 for name in exact] == approx([getattr(whole, name) or 0 for name in exact])
    assert parts.var == approx(whole.var, abs=5 * whole.var_std_error)
    assert parts.simulated_mean == approx(parts.expected_loss, abs=4 * parts.simulated_mean_std_error)
    for ours, theirs in zip(parts.largest or [], whole.largest or [], strict=True):
        assert (ours.obligor, ours.facilities, ours.ead) == (theirs.obligor, theirs.facilities, theirs.ead)
        assert ours.expected_shortfall == approx(theirs.expected_shortfall, rel=0.6)
