"""The commands that the manual shows for the realistic book must give back its truth."""

import contextlib
import io
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import baselcli
from baselcli.cli.main import run

PAGE = (Path(__file__).parents[2] / "docs/history.md").read_text()
FEATURES = ["fico", "ltv", "dti", "investor", "unemployment"]


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """The folder in which the page's commands ran, and each one's JSON."""
    folder, results = tmp_path_factory.mktemp("realistic"), {}
    for name, content in re.findall(r"```yaml\n# (\S+)\n(.*?)```", PAGE, re.S):
        (folder / name).write_text(content)
    with contextlib.chdir(folder):
        for line in "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)).replace("\\\n", "").splitlines():
            words = shlex.split(line)[1:]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert run([*words, "--json"]) == 0
            results[words[0] if words[0].startswith("fit") else words[1]] = json.loads(printed.getvalue())
    return folder, results


@pytest.fixture(scope="module")
def cohort(chain):
    rows = pd.read_parquet(chain[0] / "cohort.parquet")
    truth = pd.read_parquet(chain[0] / "book/true_pd.parquet", filters=[("month", "in", set(rows.month))])
    return rows.merge(truth, how="left").assign(investor=lambda f: (f.occupancy == "investor").astype(int))


def test_the_declared_quirks_leave_no_warning(chain):
    assert {name: result["warnings"] for name, result in chain[1].items() if result["warnings"]} == {}


def test_the_book_has_every_quirk(chain):
    folder, results = chain
    history = pd.read_parquet(folder / "book/history.parquet", columns=["arrears", "fico", "dti", "balance", "status"])
    assert {"XX", "RA", "3"} <= set(history.arrears.unique()) and (history.fico.max(), history.dti.max()) == (9999, 999)
    assert (history.balance[history.status == "charge-off"] == 0).all() and history.balance.isna().any()
    waterfall = results["cohort"]["waterfall"]
    assert all(cohort["with_long_holes"] for cohort in waterfall)
    assert all(cohort["obligors"] < cohort["kept"] for cohort in waterfall)
    assert all(results["workout"][key] for key in ("merged", "cured", "open", "drawings"))


def test_the_default_rate_is_the_true_one(chain, cohort):
    errors = (cohort.default - cohort.true_pd).groupby(cohort.obligor).sum()
    assert cohort.true_pd.notna().all()
    assert chain[1]["cohort"]["default_rate"] == approx(
        cohort.true_pd.mean(), abs=3 * np.sqrt((errors**2).sum()) / len(cohort)
    )


def test_the_coefficients_are_the_true_ones(chain, cohort):
    """Over a year the economy moves, so the true 12-month slopes are those of the true PDs. For what does not move,
    they are also the stated ones."""
    fitted = {name.replace("occupancy=", ""): term for name, term in chain[1]["fit-pd"]["coefficients"].items()}
    features = cohort[FEATURES].replace({"fico": {9999: np.nan}, "dti": {999: np.nan}})
    design = sm.add_constant(features.fillna(features.mean())).rename(columns={"const": "intercept"})
    of_true_pds = sm.GLM(cohort.true_pd, design, sm.families.Binomial()).fit().params
    stated = chain[1]["history"]["true_coefficients"]
    for name, true in [*of_true_pds.items(), *((name, stated[name]) for name in ("fico", "dti", "investor"))]:
        assert fitted[name]["estimate"] == approx(true, abs=3 * fitted[name]["std_error"]), name


def test_every_default_is_found_with_its_date_exposure_and_cure(chain):
    found, true = (pd.read_csv(chain[0] / name) for name in ("defaults.csv", "book/defaults.csv"))
    both = found.merge(true, on=["account", "default_date", "ead"])
    assert len(both) == len(found) == len(true)
    cured = both[(both.true_ending == "cure") & (both.true_end_date <= "2023-12-31")]
    assert (cured.cure_date == cured.true_end_date).all() and len(cured) == both.cure_date.count()


def test_the_long_run_lgd_is_the_true_one(chain):
    folder, results = chain
    true = pd.read_csv(folder / "book/defaults.csv").dropna(subset="true_lgd")
    both = pd.read_csv(folder / "workouts.csv").merge(true, on=["account", "default_date"])
    resolved = both[both.resolved == 1]
    assert len(both) == len(true) and resolved.lgd.to_numpy() == approx(resolved.true_lgd.to_numpy(), abs=0.001)
    assert results["workout"]["projected_lgd"] == approx(true.true_lgd.mean(), abs=0.015)


def test_the_panel_holds_the_balance_that_truly_defaulted(chain):
    true = pd.read_csv(chain[0] / "book/defaults.csv")
    assert chain[1]["panel"]["default_money"] == approx(true.ead[true.default_date >= "2016-04"].sum())


@pytest.mark.parametrize("size", [{"book_size": 1, "months": 2}, {"book_size": 2100, "months": 480}])
def test_a_seed_gives_the_same_book_on_any_threads(size):
    first, second = (baselcli.simulate_history(realistic=True, **size, threads=threads).frames for threads in (1, 2))
    assert all(first[name].equals(second[name]) for name in first)
