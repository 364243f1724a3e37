import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from tests.notices import text_of, warning_codes

COLUMNS = {
    "at_risk": "at_risk",
    "survival": "survival",
    "se_greenwood": "survival_std_error",
    "lower95_loglog": "survival_low",
    "upper95_loglog": "survival_high",
    "cif1": "cumulative_pd",
    "se1_greenwood": "cumulative_pd_std_error",
    "cif2": "cumulative_prepaid",
    "se2_greenwood": "cumulative_prepaid_std_error",
}


def assert_equal_to_r(frame, expected):
    found = frame.set_index("age").loc[expected["time"]]
    for key in expected.keys() - {"time"}:
        assert found[COLUMNS[key]].tolist() == approx(expected[key], abs=1e-9), key


@pytest.mark.parametrize("entry", ["full", "delayed"])
def test_curves_equal_r(reference, entry):
    expected = reference("expected/lifetime/mgus2_curves.json")[entry]
    spells = pd.read_csv(reference("expected/lifetime/mgus2_spells.csv"))
    spells = spells.assign(entry=0) if entry == "full" else spells
    result = baselcli.lifetime_curves(spells, memory="64KB")
    assert (result.n, result.defaults) == (expected["n"], expected["events"]["1"])
    assert warning_codes(result) == []
    assert_equal_to_r(result.frame, expected["aalen_johansen"])
    assert_equal_to_r(result.frame, expected["km_any_exit"])
    assert_equal_to_r(baselcli.lifetime_curves(spells, censor_prepayment=True).frame, expected["km_default"])
    spells["vintage"] = pd.cut(spells.start_year, [0, 1979, 1986, 9999], labels=["to 1979", "1980-1986", "from 1987"])
    by_vintage = baselcli.lifetime_curves(spells, by="vintage").frame
    for name, curve in expected.get("aalen_johansen_by_start_year", {}).items():
        assert_equal_to_r(by_vintage[by_vintage.vintage == name], curve)


def test_rows_by_period_and_weights_give_the_curve_of_the_spells():
    rng = np.random.default_rng(1)
    spells = pd.DataFrame({"entry": rng.integers(0, 5, 200), "event": rng.integers(0, 3, 200), "w": 2})
    spells["exit"] = spells.entry + rng.integers(1, 9, 200)
    rows = [
        (age, spell.event * (age == spell.exit))
        for spell in spells.itertuples()
        for age in range(spell.entry + 1, spell.exit + 1)
    ]
    by_period = baselcli.lifetime_curves(pd.DataFrame(rows * 2, columns=["age", "event"])).frame
    pd.testing.assert_frame_equal(by_period, baselcli.lifetime_curves(spells, weight="w").frame)
    assert (by_period.survival + by_period.cumulative_pd + by_period.cumulative_prepaid).tolist() == approx([1] * 12)
    assert by_period.marginal_pd.cumsum().tolist() == approx(by_period.cumulative_pd.tolist())


def test_each_curve_ends_at_its_last_age_and_a_thin_start_is_warned_of():
    spells = pd.DataFrame(
        [("old", 0, 1, 1), *[("old", 1, 6, 0)] * 50, *[("young", 0, 2, 0)] * 50],
        columns=["v", "entry", "exit", "event"],
    )
    result = baselcli.lifetime_curves(spells, by="v")
    assert [(curve.last_age, curve.cumulative_pd) for curve in result.curves] == [(6, 1), (2, 0)]
    assert "of old," in text_of(result, "few_at_risk_at_early_ages")
    later = baselcli.lifetime_curves(spells, by="v", from_age=1)
    assert (later.curves[0].first_age, later.curves[0].cumulative_pd) == (2, 0)
    assert warning_codes(later) == []


def test_an_unknown_event_is_refused_with_its_line(cli, write):
    spells = write("spells.csv", "entry,exit,event\n0,3,1\n0,4,3\n")
    assert 'line 3: column "event" holds "3"' in cli("lifetime curves", spells, status=2).err


@pytest.mark.parametrize(
    "rows",
    [
        {"exit": [0, 1, 2, 2], "event": [1, 1, 0, 0]},
        {"entry": 0, "exit": [0, 1, 2, 2], "event": [1, 1, 0, 0]},
        {"age": [0, 0, 1, 0, 1, 2, 0, 1, 2], "event": [1, 0, 1, 0, 0, 0, 0, 0, 0]},
    ],
)
def test_a_default_at_age_0_counts_in_the_first_period(rows):
    result = baselcli.lifetime_curves(pd.DataFrame(rows))
    assert (result.defaults, result.frame.cumulative_pd.tolist()) == (2, [0.5, 0.5])


def test_a_prepayment_at_age_0_counts_and_an_open_loan_of_that_age_does_not():
    result = baselcli.lifetime_curves(pd.DataFrame({"exit": [0, 0, 1], "event": [2, 0, 0]}))
    assert result.frame.cumulative_prepaid.tolist() == [0.5]


def test_a_later_start_passes_over_a_default_at_age_0():
    assert baselcli.lifetime_curves(pd.DataFrame({"exit": [0, 2], "event": [1, 0]}), from_age=1).defaults == 0


def test_a_loan_that_is_first_seen_in_default_is_left_out_and_counted():
    result = baselcli.lifetime_curves(pd.DataFrame({"entry": [3, 0], "exit": [3, 5], "event": [1, 0]}))
    assert result.defaults == 0
    assert "1 default" in text_of(result, "rows_never_at_risk")


@pytest.mark.parametrize(("ages", "expected"), [([1, 1], ["repeated_loans"]), ([1, 2], [])])
def test_the_same_loan_and_age_twice_is_warned_of(ages, expected):
    assert warning_codes(baselcli.lifetime_curves(pd.DataFrame({"id": "a", "age": ages, "event": 0}))) == expected


def test_a_column_of_weights_is_not_passed_over_in_silence():
    spells = pd.DataFrame({"exit": [1, 2], "event": [1, 0], "weight": [1, 9]})
    assert warning_codes(baselcli.lifetime_curves(spells)) == ["unused_column"]
