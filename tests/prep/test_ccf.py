import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import warning_codes
from tests.prep.histories import HISTORY, random_history, tape


def lines(arrears, balance, limit=None, **options):
    limits = dict.fromkeys(arrears, "100") | (limit or {})
    result = baselcli.prep_ccf(tape(arrears, balance=balance, limit=limits), **HISTORY, **({"horizon": 2} | options))
    return result, result.frame.set_index("default_id")


def test_the_taiwan_cards_give_the_reference_factors(reference):
    expected, cards = reference("expected/lifetime/taiwan_ccf.json"), pd.read_csv(reference("data/taiwan.csv"))
    months = [
        cards[["ID", "LIMIT_BAL"]].assign(
            month=f"2005-{10 - back:02}",
            bill=cards[f"BILL_AMT{back}"],
            dpd=90 * cards.default_payment_next_month * (back == 1),
        )
        for back in range(1, 7)
    ]
    result = baselcli.prep_ccf(
        pd.concat(months), id="ID", date="month", dpd="dpd", drawn="bill", limit="LIMIT_BAL", horizon=5, memory="8MB"
    )
    assert (result.n, result.cases["no_undrawn"]) == (
        expected["counts"]["defaulters"],
        expected["counts"]["no_undrawn"],
    )
    overall, rows = result.overall, result.frame.set_index("ID").loc[expected["accounts"]["ID"]]
    assert (overall.mean_ccf, overall.sd_ccf) == approx((expected["ulf"]["mean"], expected["ulf"]["sd"]))
    assert overall.weighted_ccf == approx(expected["ulf_averages"]["weighted_by_undrawn"])
    for ours, theirs in {"drawn": "drawn", "ead": "ead", "ccf": "ulf", "limit_factor": "lf"}.items():
        assert rows[ours].to_numpy() == approx(np.array(expected["accounts"][theirs], float), nan_ok=True)
    for ours in ("n", "mean_ccf", "sd_ccf", "median_ccf", "mean_limit_factor", "sd_limit_factor"):
        theirs = expected["by_utilisation"][ours.replace("ccf", "ulf").replace("limit_factor", "lf")]
        assert [getattr(band, ours) for band in result.by_utilisation] == approx(theirs)


@pytest.mark.parametrize("seed", range(3))
def test_the_defaults_and_their_reference_months_are_those_of_prep_defaults(write, seed):
    history = write("h.parquet", random_history(seed).assign(limit=8.0))
    options = HISTORY | {"status": "status", "probation": seed, "horizon": 3, "memory": "64KB"}
    ours, theirs = baselcli.prep_ccf(history, **options), baselcli.prep_defaults(history, **options)
    both = ours.frame.merge(theirs.frame, on=["default_id", "default_date", "m", "ead"])
    assert len(both) == ours.n == theirs.n - ours.left_out["before_history"] > 20
    assert both.ccf.to_numpy() == approx(
        ((both.ead - both.drawn) / (8 - both.drawn)).where(both.drawn < 8), nan_ok=True
    )


def test_factors_are_not_clipped_and_use_the_limit_of_the_reference_month():
    result, rows = lines(
        dict.fromkeys(["raised", "repays", "full", "in credit", "no line"], "0 0 90"),
        {
            "raised": "50 90 150",
            "repays": "99 90 80",
            "full": "100 100 110",
            "in credit": "-20 0 30",
            "no line": "0 5 9",
        },
        {"raised": "100 200 200", "repays": "100 100 0", "no line": "0"},
    )
    assert rows.ccf.dropna().to_dict() == approx({"raised-1": 2, "repays-1": -19, "in credit-1": 0.3})
    assert rows.limit_factor.dropna().to_dict() == {"raised-1": 1.5, "repays-1": 0.8, "full-1": 1.1, "in credit-1": 0.3}
    counts = {case: count for case, count in result.cases.items() if count}
    assert counts == {"limit_raised": 1, "limit_cut": 1, "credit_balances": 1, "no_undrawn": 2}
    assert rows.limit_at_default["raised-1"] == 200
    assert not result.warnings


def test_a_young_account_is_kept_and_one_whose_reference_month_precedes_the_file_is_not():
    arrears = {"old": "0 90", "young": "_ _ 0 90", "hole": "0 _ 0 90", "twice": "0 0 90 0 90", "lost": "90 120"}
    balances = {"young": "_ _ 20 60", "hole": "10 _ 30 55", "twice": "1 2 3 4 5"}
    result, rows = lines(arrears, balances, probation=0)
    assert rows.months_to_default.to_dict() == {"young-1": 1, "hole-1": 3, "twice-1": 2, "twice-2": 1}
    assert rows.drawn.to_dict() == {"young-1": 20, "hole-1": 10, "twice-1": 1, "twice-2": 4}
    assert (result.left_out["before_history"], result.left_out["already_in_default"]) == (1, 1)
    cases = [result.cases[case] for case in ("younger_than_horizon", "reference_month_missing", "repeat_defaults")]
    assert cases == [2, 1, 1]
    exact, rows = lines(arrears, balances, probation=0, exact_horizon=True)
    assert list(rows.index) == ["twice-1"]
    assert exact.left_out["not_at_horizon"] == 3


def test_a_blank_amount_never_comes_from_a_later_month():
    result, rows = lines(
        {"a": "0 0 0 90", "b": "0 0 0 90"}, {"a": "10 NA 50 NA", "b": "5 5 5 5"}, {"b": "NA NA 100 100"}
    )
    assert rows[["drawn", "ead"]].to_numpy().tolist() == [[10, 50]]
    assert result.left_out["without_amounts"] == 1
    assert warning_codes(result) == ["defaults_without_amounts"]


def test_a_balance_of_0_at_default_is_a_write_off_only_where_a_status_says_so_or_the_flag():
    arrears, balances = {"charged off": "0 0 CO", "late": "0 0 90"}, dict.fromkeys(["charged off", "late"], "10 40 0")
    result, rows = lines(arrears, balances, default_status="CO")
    assert rows.ead.to_dict() == {"charged off-1": 40, "late-1": 0}
    assert warning_codes(result) == ["zero_balance_at_default"]
    for meaning, ead in (("written-off", 40), ("repaid", 0)):
        result, rows = lines(arrears, balances, default_status="CO", zero_balance=meaning)
        assert set(rows.ead) == {ead}
        assert not result.warnings


def test_a_history_that_gives_nothing_or_has_the_wrong_sign_says_why():
    result, rows = lines({"a": "0 0 90"}, {}, horizon=12)
    assert rows.empty
    assert warning_codes(result) == ["history_shorter_than_horizon"]
    assert result.describe()
    result, _ = lines({"a": "0 0 90"}, {"a": "-5 -6 -7"})
    assert warning_codes(result) == ["mostly_negative_balances"]
    with pytest.raises(baselcli.InputError, match="cannot be negative"):
        lines({"a": "0 0 90"}, {}, {"a": "-100"})


def test_the_simulated_cards_have_the_defaults_and_the_drawdown_that_the_simulator_states():
    book = baselcli.simulate_history(product="cards", book_size=12_000, months=40)
    result = baselcli.prep_ccf(book.frames["history"], **HISTORY, status="status")
    rows = result.frame.merge(book.frames["defaults"][["default_id", "ead", "true_ead"]], on=["default_id", "ead"])
    assert len(rows) == result.n > 500
    assert not result.warnings
    true_ccf = sum(slope * rows.get(name, 1) for name, slope in book.true_ccf.items())
    assert rows.true_ead.to_numpy() == approx(rows.drawn + true_ccf * (rows.limit - rows.drawn).clip(0), abs=0.01)
    assert abs((rows.ead - rows.true_ead).mean()) < 3 * (rows.ead - rows.true_ead).sem()
