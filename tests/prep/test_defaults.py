import pandas as pd
import pytest

import baselcli
from tests.notices import warning_codes
from tests.prep.histories import HISTORY, month_end, random_history, tape


@pytest.mark.parametrize("seed", range(4))
def test_the_defaults_agree_with_a_row_by_row_version(write, seed):
    history, probation, horizon, expected = random_history(seed), seed, 2 * seed, []
    for account, own in history.sort_values("m").groupby("account"):
        last_trigger, was_in_default, number, spell = -99, False, 0, []
        for place, row in enumerate(own.itertuples()):
            last_trigger = row.m if row.bad else last_trigger
            in_default = row.m - last_trigger <= probation
            if in_default and not was_in_default:
                number, spell = number + 1, [*spell, row]
                reference = max((earlier.m for earlier in spell if earlier.m <= row.m - horizon), default=spell[0].m)
                entry = [f"{account}-{number}", reference, row.month, row.balance, None]
                if place:
                    expected.append(entry)
            elif was_in_default and not in_default:
                entry[-1], spell = row.month, [row]
            else:
                spell.append(row)
            was_in_default = in_default
    options = {"status": "status", "probation": probation, "horizon": horizon, "memory": "64KB"}
    result = baselcli.prep_defaults(write("h.parquet", history), **HISTORY, **options)
    found = result.frame[["default_id", "m", "default_date", "ead", "cure_date"]].to_numpy().tolist()
    assert sorted(found) == sorted(expected)
    assert result.n == len(expected) > 20


def test_each_default_has_its_exposure_and_its_ending():
    history = tape(
        {
            "cures": "0 90 0 0 0",
            "charged off": "0 60 CO",
            "lingers": "0 90 NA NA NA",
            "from the start": "90 120",
            "undrawn": "0 0 CO",
        },
        balance={"cures": "9 8 7 6 5", "charged off": "9 8 0", "lingers": "9 8 NA NA NA", "undrawn": "0"},
    )
    result = baselcli.prep_defaults(history, **HISTORY, default_status="CO", probation=1, horizon=1)
    rows = result.frame.set_index("account")
    assert rows.ead.to_dict() == {"cures": 8, "charged off": 8, "lingers": 8}
    assert rows.cure_date.dropna().to_dict() == {"cures": month_end(3)}
    assert rows.cure_balance["cures"] == 6
    assert rows.exit_date.dropna().to_dict() == {"charged off": month_end(2)}
    assert (result.already_in_default, result.without_exposure, result.ead_from_another_month) == (1, 1, 1)


def test_the_table_feeds_prep_workout_as_it_is(cli, write):
    write("h.csv", tape({"a": "0 90 0 0 0 90 120"}, balance={"a": "1000 1000 900 900 800 800 800"}))
    write("flows.csv", "account,date,recovery,cost\na,2018-03-10,100,0\na,2018-04-10,50,0\na,2018-07-10,200,0\n")
    cli("prep defaults h.csv --id account --date month --dpd dpd -o defaults.csv")
    result = cli("prep workout defaults.csv --cashflows flows.csv --id account --json -o out.csv").json
    assert pd.read_csv("out.csv")[["lgd", "resolved"]].to_numpy().tolist() == [[0, 1], [0.75, 0]]
    assert (result["cured"], result["cash_flows"][-1]["flows"]) == (1, "after the cure")


def test_a_history_without_defaults_gives_the_columns_and_a_warning():
    result = baselcli.prep_defaults(tape({"a": "0 0"}), **HISTORY)
    assert result.frame.empty
    assert "ead" in result.frame
    assert "no_new_defaults" in warning_codes(result)
