"""`ecl` with models and scenario paths, on simulated loans whose hazards are known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from tests.lifetime.books import FIT, TRUE_MODEL, economy, loan_months, true_hazards
from tests.notices import warning_codes

LGD_MODEL = "format: 1\nkind: lgd\nmethod: fractional\nintercept: -2\nterms: [{column: jobless, coefficient: 0.2}]\n"
MITIGATION = "mitigation: [{column: score, shock: +1, sections: [north]}]  # No part of an allowance.\n"


def book_of(size, seed=3):
    rng = np.random.default_rng(seed)
    columns = {
        "age": rng.integers(0, 30, size),
        "score": rng.normal(size=size),
        "balance": rng.uniform(500, 1500, size),
        "months": rng.integers(6, 49, size),
    }
    return pd.DataFrame(columns).assign(jobless=5.0, rate=0.06, repayment="linear", lgd=0.4, dpd=0)


def paths_of(**scenarios):
    months = pd.period_range("2024-01", periods=120, freq="M").astype(str)
    frames = [pd.DataFrame({"scenario": n, "period": months[: len(v)], "jobless": v}) for n, v in scenarios.items()]
    return pd.concat(frames, ignore_index=True)


def exposure(book, month):
    """Discounted, in a month that is counted from 1."""
    return book.balance * (1 - (month - 1) / book.months) / 1.005**month


def by_hand(book, jobless, lgd=lambda jobless: 0.4):
    alive, loss = 1.0, 0.0
    for month, value in enumerate(jobless, 1):
        default, prepayment = true_hazards(book.age + month, book.score, value)
        loss = loss + (month <= book.months) * alive * default * lgd(value) * exposure(book, month)
        alive = alive * (1 - default) * (1 - prepayment)
    return loss.to_numpy()


@pytest.fixture
def model(write):
    return write("lifetime.yaml", TRUE_MODEL)


def test_losses_are_weighted_and_drivers_revert_after_their_path(model):
    book, paths = book_of(50), paths_of(base=[5.0] * 12, down=np.linspace(6, 10, 12))
    weights = {"base": 0.7, "down": 0.3}
    found = baselcli.ecl(book, model=model, paths=paths, scenario_weight=weights, reversion=4, as_of="2023")
    base = by_hand(book, [*[5] * 12, 5.25, 5.5, 5.75, *[6] * 33])
    down = by_hand(book, [*np.linspace(6, 10, 12), 9, 8, 7, *[6] * 33])
    assert found.frame.ecl_lifetime.tolist() == approx(0.7 * base + 0.3 * down, rel=1e-9)
    assert found.frame.allowance_base.tolist() == approx(by_hand(book, [5] * 12), rel=1e-9)
    assert warning_codes(found) == []


def test_a_stress_scenario_moves_the_pd_and_the_lgd_by_quarter(model, write):
    book, lgd = book_of(50).drop(columns="lgd"), write("lgd.yaml", LGD_MODEL)
    scenario = write("down.yaml", "horizon: 2\nchanges:\n  - {column: jobless, shock: +3, ramp: 2}\n" + MITIGATION)
    found = baselcli.ecl(book, model=[model, lgd], scenario={"down": scenario}, long_run={"jobless": "last"})
    expected = by_hand(book, [6.5, 6.5, 6.5, *[8] * 45], lambda jobless: expit(-2 + 0.2 * jobless))
    assert found.frame.ecl_lifetime.tolist() == approx(expected, rel=1e-9)


def test_a_driver_needs_a_path_in_its_own_unit_or_to_be_held(model):
    book = book_of(20)
    with pytest.raises(baselcli.InputError, match="has no path for jobless"):
        baselcli.ecl(book, model=model)
    held = baselcli.ecl(book, model=model, hold="jobless")
    assert held.frame.ecl_lifetime.tolist() == approx(by_hand(book, [5] * 48), rel=1e-9)
    model.write_text(TRUE_MODEL + "ranges: {jobless: [3.5, 8.5]}\n")
    with pytest.raises(baselcli.InputError, match="percentage and the other a fraction"):
        baselcli.ecl(book, model=model, paths=paths_of(base=[0.05] * 12))


def test_a_fitted_model_predicts_the_defaults_and_losses_that_then_happen(tmp_path):
    baselcli.lifetime_fit(history := loan_months(5, loans=40_000, months=72), output=tmp_path / "m.yaml", **FIT)
    book, future = book_of(40_000), economy(np.arange(72, 120))
    found = baselcli.ecl(book, model=tmp_path / "m.yaml", paths=paths_of(base=future)).frame

    rng, alive, losses = np.random.default_rng(6), np.ones(len(book), bool), np.zeros(len(book))
    for month, jobless in enumerate(future, 1):
        default, prepayment = true_hazards(book.age + month, book.score, jobless)
        alive &= month <= book.months
        defaults = alive & (rng.random(len(book)) < default)
        losses += defaults * 0.4 * exposure(book, month)
        alive &= ~defaults & (rng.random(len(book)) >= prepayment)

    of_the_fit = (history.event == 1).sum() ** -0.5
    for predicted, realised in ((found.cumulative_pd_lifetime, losses > 0), (found.ecl_lifetime, losses)):
        error = np.hypot(realised.std() / np.sqrt(len(book)), of_the_fit * realised.mean())
        assert predicted.mean() == approx(realised.mean(), abs=3 * error)


def test_an_ead_model_gives_the_drawing_of_revolving_lines_only(model, write):
    ead = "format: 1\nkind: ead\nmethod: linear\nfactor: ccf\ndrawn: drawn\nlimit: limit\nintercept: 0.4\n"
    ead = write("ead.yaml", ead + "terms: [{column: score, coefficient: 0.05}]\n")
    book = book_of(40).assign(limit=2000.0, repayment=["revolving", "linear"] * 20)
    typed = book.assign(undrawn=(2000 - book.balance) * (book.repayment == "revolving"), ccf=0.4 + 0.05 * book.score)
    found = baselcli.ecl(book, model=[model, ead], hold="jobless")
    expected = baselcli.ecl(typed, model=model, hold="jobless")
    assert found.frame.ecl_lifetime.tolist() == approx(expected.frame.ecl_lifetime.tolist(), rel=1e-12)
    assert warning_codes(found) == []


def test_a_margin_and_a_downturn_are_no_part_of_the_allowance(model, write):
    book, lgd = book_of(40), write("lgd.yaml", LGD_MODEL)
    best = baselcli.calibrate(lgd, book, mean_lgd=0.3).model
    prudent = baselcli.calibrate(lgd, book, mean_lgd=0.3, margin=0.2, stressed_lgd=0.5).model
    for lgd_model in (best, prudent):
        found = baselcli.ecl(book, model=[model, lgd_model], hold="jobless").frame
        assert found.ecl_lifetime.tolist() == approx(by_hand(book, [5] * 48, lambda jobless: 0.3), rel=1e-9)


def test_base_paths_serve_a_scenario_that_has_no_path_of_its_own(model):
    book, rising = book_of(20), np.linspace(4, 9, 48)
    base_paths = paths_of(any=rising).drop(columns="scenario")
    shocked = {"changes": [{"column": "jobless", "shock": "+2"}]}
    options = {"scenario": {"down": shocked}, "scenario_weight": "base=0.5,down=0.5", "frequency": "month"}
    found = baselcli.ecl(book, model=model, base_paths=base_paths, simplified=True, **options).frame
    assert found.allowance_base.tolist() == approx(by_hand(book, rising), rel=1e-9)
    assert found.allowance_down.tolist() == approx(by_hand(book, rising + 2), rel=1e-9)


def test_base_paths_give_way_to_the_path_of_a_scenario(model):
    book, base_paths = book_of(20), paths_of(any=[4.0] * 48).drop(columns="scenario")
    found = baselcli.ecl(book, model=model, base_paths=base_paths, paths=paths_of(down=[9.0] * 48)).frame
    assert found.ecl_lifetime.tolist() == approx(by_hand(book, [9] * 48), rel=1e-9)


@pytest.mark.parametrize(
    ("as_of", "months_gone"), [("2023-12-31", 0), ("2024-03-31", 3), ("2024-04-01", 4), ("2024Q2", 6), ("2024", 12)]
)
def test_the_first_month_of_loss_is_the_one_after_the_reporting_date(model, as_of, months_gone):
    book, rising = book_of(20), np.linspace(3, 12, 60)
    found = baselcli.ecl(book, model=model, paths=paths_of(base=rising), as_of=as_of).frame
    assert found.ecl_lifetime.tolist() == approx(by_hand(book, rising[months_gone:]), rel=1e-9)


@pytest.mark.parametrize(("as_of", "months_to_july"), [("2024-01", 5), ("2024-02", 4), ("2024-03", 3)])
def test_the_rest_of_the_reporting_quarter_takes_the_next_quarters_value(model, as_of, months_to_july):
    book, paths = book_of(20), pd.DataFrame({"period": ["2024Q1", "2024Q2", "2024Q3"], "jobless": [4.0, 7.0, 10.0]})
    result = baselcli.ecl(book, model=model, paths=paths, as_of=as_of, frequency="quarter", long_run="jobless=last")
    assert result.frame.ecl_lifetime.tolist() == approx(by_hand(book, [7] * months_to_july + [10] * 48), rel=1e-9)
    assert warning_codes(result) == ["paths_begin_early"] * (months_to_july > 3)


def test_by_months_the_rest_of_the_reporting_quarter_takes_its_own_value(model):
    book, paths = book_of(20), pd.DataFrame({"period": ["2024Q1", "2024Q2", "2024Q3"], "jobless": [4.0, 7.0, 10.0]})
    result = baselcli.ecl(book, model=model, paths=paths, as_of="2024-01", long_run="jobless=last")
    assert result.frame.ecl_lifetime.tolist() == approx(by_hand(book, [4] * 2 + [7] * 3 + [10] * 48), rel=1e-9)
    assert warning_codes(result) == []
