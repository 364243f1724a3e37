from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit

import baselcli
from tests.notices import text_of, warning_codes


@pytest.fixture
def model(loans):
    return baselcli.fit_pd(loans, target="bad").model


def test_the_mean_moves_to_the_long_run_rate_and_the_ranking_stays(cli, loans, model, write):
    baselcli.save_model(model, "m.yaml")
    cli("calibrate m.yaml --mean-pd 2% -o c.yaml", write("f.csv", loans))
    before, after = (baselcli.score(loans, model=path).frame.predicted_pd for path in ("m.yaml", "c.yaml"))
    assert after.mean() == approx(0.02, rel=1e-10)
    assert after.corr(before, "spearman") == approx(1)
    cli("calibrate c.yaml f.csv --margin 10% --pd-floor 0.005 -o d.yaml")
    assert baselcli.score(loans, model="d.yaml").frame.predicted_pd.to_numpy() == approx(np.maximum(1.1 * after, 0.005))


def test_undersampling_is_undone(loans):
    sample = loans[(loans.bad == 1) | (loans.index % 4 == 0)]
    model = baselcli.calibrate(baselcli.fit_pd(sample, target="bad").model, sample, non_default_share=0.25).model
    assert baselcli.score(loans, model=model).mean_pd == approx(loans.bad.mean(), rel=0.05)


def test_a_built_scale_has_rising_default_rates_and_score_adds_its_grades(loans, model):
    result = baselcli.calibrate(model, loans, grades=7)
    grades = baselcli.score(loans, model=result.model).frame.groupby("grade")
    assert grades.bad.mean().is_monotonic_increasing
    assert grades.size().tolist() == [grade.n for grade in result.grades]
    assert grades.grade_pd.first().to_numpy() == approx(grades.predicted_pd.mean().to_numpy())
    assert [grade.grade for grade in baselcli.validate_pd(loans, target="bad", model=result.model).grades] == list(
        "1234567"
    )


def most_informative_grade_sizes(rows, defaults, grades, min_share):
    """Try every cut of the pools into so many grades, and return the sizes of the one with most information value."""
    information_values = {}
    for cuts in combinations(range(1, len(rows)), grades - 1):
        sizes = np.add.reduceat(rows, [0, *cuts])
        bad = np.add.reduceat(defaults, [0, *cuts])
        if sizes.min() >= min_share * sizes.sum():
            bad_share = bad / bad.sum()
            good_share = (sizes - bad) / (sizes - bad).sum()
            information_values[tuple(sizes)] = ((good_share - bad_share) * np.log(good_share / bad_share)).sum()
    return list(max(information_values, key=information_values.get))


@pytest.mark.parametrize(
    ("min_share", "grades", "smallest"), [(0.02, 3, 30), (0.03, 3, 30), (0.031, 3, 100), (0.2, 3, 250), (0.4, 2, 450)]
)
def test_built_grades_are_the_most_informative_that_each_hold_min_grade_share(write, min_share, grades, smallest):
    rows = [300, 250, 200, 150, 70, 30]
    defaults = [3, 5, 8, 9, 10, 24]
    loans = pd.DataFrame(
        [(pool, int(row < defaults[pool])) for pool, size in enumerate(rows) for row in range(size)],
        columns=["pool", "bad"],
    )
    model = write(
        "m.yaml", "format: 1\nkind: pd\nmethod: logit\nintercept: -5\nterms: [{column: pool, coefficient: 1}]\n"
    )
    result = baselcli.calibrate(model, loans, target="bad", grades=3, min_grade_share=min_share)
    sizes = [grade.n for grade in result.grades]
    assert sizes == most_informative_grade_sizes(rows, defaults, grades, min_share)
    assert min(sizes) == smallest
    assert ("fewer_grades_than_asked" in warning_codes(result)) == (grades < 3)


def test_a_given_scale_with_pluto_tasche_pds_for_low_default_grades(write):
    rules = write(
        "m.yaml", "format: 1\nkind: pd\nmethod: rules\ncolumn: rating\nlevels: {A: 0.0002, B: 0.002, C: 0.02}\n"
    )
    loans = pd.DataFrame(
        {"rating": list("A" * 100 + "B" * 400 + "C" * 300), "bad": np.isin(np.arange(800), [100, 101, 500])}
    )
    scale = write("s.csv", "grade,pd\nA,0.03%\nB,0.2%\nC,2%\n")
    grades = baselcli.calibrate(rules, loans, target="bad", master_scale=scale, low_default=1).grades
    assert [100 * grade.prudent_pd for grade in grades] == approx(
        [0.83, 0.95, 1.29], abs=0.005
    )  # Their example, at 90%
    assert [grade.pd for grade in grades] == [grades[0].prudent_pd, grades[0].prudent_pd, 0.02]
    with pytest.raises(baselcli.InputError, match="no master scale"):
        baselcli.calibrate(rules, loans, master_scale=write("t.csv", "grade,pd\nA,0.2\nB,0.1\n"))


@pytest.mark.parametrize("downturn", ["ltv > 1", "ltv < 0.4"])
def test_the_downturn_lgd_is_the_greater_of_the_long_run_and_the_stressed(loans, downturn):
    model = baselcli.fit_lgd(loans, target="lgd", features="ltv", method="logit-transform").model
    scored = baselcli.score(loans, model=baselcli.calibrate(model, loans, downturn_when=downturn).model).frame
    assert (scored.predicted_lgd.mean(), scored.downturn_lgd.mean()) == approx(
        (loans.lgd.mean(), max(loans.lgd.mean(), loans.query(downturn).lgd.mean()))
    )
    assert scored.downturn_lgd.max() <= 1


@pytest.fixture(scope="module")
def population():
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=(2, 100_000))
    return pd.DataFrame({"x": x, "z": z, "bad": (rng.random(len(x)) < expit(-4.4 + x + 0.5 * z)).astype(int)})


def test_an_undersampled_chain_gives_the_population_its_mean_pd(cli, population, write):
    cli(
        "prep split --stratify bad --undersample --sample 6000 --train a.csv --test b.csv",
        write("f.parquet", population),
    )
    cli("fit-pd a.csv --target bad --weight weight --sampling-weights -o m.yaml")
    cli("calibrate m.yaml a.csv --mean-pd 0.02 -o c.yaml")
    assert baselcli.score(population, model="c.yaml").mean_pd == approx(0.02, rel=0.04)
    validated = cli("validate pd b.csv --model m.yaml --json").json
    assert validated["default_rate"] == approx(population.bad.mean(), rel=0.01)
    assert validated["verdict"] != "red"
    assert cli("report m.yaml b.csv -o r.html --json").json["validation"]["tests"] == validated["tests"]
    assert "twice" in cli("calibrate m.yaml a.csv --non-default-share 0.04", status=2).err
    cli("fit-pd a.csv --target bad --weight weight -o unflagged.yaml")
    assert "twice" in cli("calibrate unflagged.yaml a.csv --non-default-share 0.04", status=2).err


def test_non_defaults_of_an_undersampled_sample_count_for_those_left_out(population):
    sample = population[(population.bad == 1) | (population.index % 25 == 0)]
    model = baselcli.fit_pd(sample, target="bad").model
    result = baselcli.calibrate(model, sample, non_default_share=0.04, grades=6)
    assert sum(grade.n for grade in result.grades) == approx(sample.bad.sum() + 25 * (1 - sample.bad).sum())
    assert [grade.default_rate for grade in result.grades] == approx(
        [grade.pd for grade in result.grades], rel=0.2, abs=0.001
    )
    assert baselcli.calibrate(model, population, non_default_share=0.04).mean_calibrated == approx(
        population.bad.mean(), rel=0.06
    )
    later = baselcli.calibrate(result.model, sample, margin=0.1).model
    assert baselcli.validate_pd(sample, model=later).default_rate == approx(population.bad.mean(), rel=0.02)
    assert "kept only 0.04" in text_of(baselcli.validate_pd(sample[1:], model=later), "sample_looks_undersampled")


def test_an_lgd_scale_compares_the_same_rows(write):
    model = write(
        "m.yaml", "format: 1\nkind: lgd\nmethod: linear\nintercept: 0\nterms: [{column: x, coefficient: 1}]\n"
    )
    data = write("f.csv", "x,lgd,resolved\n0.2,0.2,1\n0.4,0.4,1\n0.8,0.9,0\n0.8,1,0\n")
    assert baselcli.calibrate(model, data, target="lgd").scale == approx(1)
    assert baselcli.calibrate(model, data, target="lgd", mean_lgd=0.275).scale == approx(0.5)


def test_built_grades_are_renewed_and_given_ones_are_shown_beside_the_scores(loans, model, write):
    built = baselcli.calibrate(model, loans, grades=6).model
    for mean in (0.06, 0.3):
        built = (result := baselcli.calibrate(built, loans, mean_pd=mean)).model
        assert [result.mean_grade_pd, baselcli.score(loans, model=built).frame.grade_pd.mean()] == approx([mean] * 2)
    given = baselcli.calibrate(built, loans, master_scale=write("s.csv", "grade,pd\nA,0.01\nB,0.1\n")).model
    result = baselcli.calibrate(given, loans, mean_pd=0.4)
    assert [grade.pd for grade in result.grades] == [0.01, 0.1]
    assert warning_codes(result) == ["grade_pds_below_scores"]
    assert result.mean_grade_pd == approx(baselcli.score(loans, model=result.model).frame.grade_pd.mean())


@pytest.mark.parametrize(
    "scale",
    [
        "grade,pd,lower,upper\nA,0.002,0,0.003\nB,0.01,0.003,0.03\nC,0.1,0.03,1\n",
        "Rating,PD min (%),PD mid (%),PD max (%)\nA,0,0.2,0.29\nB,0.3,1,2.99\nC,3,10,99.99\nD,100,100,100\n",
        "Rating class;From %;To %;PD %\nC;3,00%;100%;10%\nB;0,30%;3,00%;1%\nA;0%;0,30%;0,2%\n",
        "grade,pd_bps,min_bps,min_score\nA,20,0,700\nB,100,30,600\nC,1000,300,0\nDEF,,,\n",
        "grade,pd,max_pd\nA,0.002,0.003\nB,0.01,0.03\nC,0.1,\n",
    ],
)
def test_a_master_scale_is_read_as_banks_write_it(loans, model, write, scale):
    found = baselcli.calibrate(model, loans, master_scale=write("s.csv", scale)).model.master_scale
    assert [(grade.grade, grade.below, grade.pd) for grade in found] == [
        ("A", 0.003, 0.002),
        ("B", 0.03, 0.01),
        ("C", None, 0.1),
    ]


@pytest.mark.parametrize(
    ("scale", "message"),
    [
        ("grade,pd,grenze\nA,0.002,0.003\nB,0.01,0.03\nC,0.1,1\n", '"grenze" seems to hold bounds'),
        ("grade,pd,lower,upper\nA,0.002,0,0.003\nB,0.01,0.005,1\n", "A does not end where B begins"),
        ("grade,pd,upper\nA,0.004,0.003\nB,0.01,1\n", "grade A lies outside"),
        ("name,value\nA,0.004\n", '"name", "value"'),
    ],
)
def test_a_doubtful_master_scale_is_refused(loans, model, write, scale, message):
    with pytest.raises(baselcli.InputError, match=message):
        baselcli.calibrate(model, loans, master_scale=write("s.csv", scale))


def test_no_performing_loan_gets_a_default_grade(loans, model, write):
    graded = baselcli.calibrate(model, loans, master_scale=write("s.csv", "grade,pd\nC,0.02\nD,0.10\nDEF,1\n")).model
    scored = baselcli.score(loans, model=graded).frame
    assert scored.predicted_pd.max() > 0.5
    assert set(scored.grade) == {"C", "D"}
    stored = graded.changed(master_scale=[{"grade": "D", "below": 0.3, "pd": 0.1}, {"grade": "DEF", "pd": 1}])
    result = baselcli.score(loans, model=stored)
    assert set(result.frame.grade) == {"D"}
    assert "default_grade_in_master_scale" in warning_codes(result)


def test_pluto_tasche_on_a_book_with_many_defaults_is_warned_of(loans, model):
    assert "not_low_default_portfolio" in warning_codes(baselcli.calibrate(model, loans, grades=8, low_default=20))


def test_the_long_run_rate_is_the_simple_mean_of_the_cohorts(cli, pd_model, write):
    frame = pd.DataFrame(
        {"month": ["2019-12"] * 1000 + ["2020-12"] * 100, "VAR2": np.arange(1100) % 40, "VAR3": 42, "VAR4": 3}
    )
    frame["bad"] = ((frame.index < 10) | (frame.index >= 1090)).astype(int)
    outcome = cli(
        "calibrate --target bad --long-run month --grades 2 --json -o c.yaml", pd_model, write("f.csv", frame)
    )
    assert outcome.json["long_run_pd"] == approx(0.055)
    assert "at least 5" in text_of(outcome, "short_long_run_history")
    scored = baselcli.score(frame, model="c.yaml").frame
    rates = scored.groupby(["grade", "month"]).bad.mean()
    assert scored.predicted_pd.mean() == approx(0.055)
    assert [grade["long_run_rate"] for grade in outcome.json["grades"]] == approx(
        rates.groupby("grade").mean().tolist()
    )
    assert outcome.json["years"][1]["by_grade"] == approx(rates.xs("2020-12", level="month").to_dict())


def cycle(seed, years=8, n=1500, step=12):
    """Cohorts whose default rate has a long-run mean of 4%. Each month has a shock of its own."""
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=12 * years + 12)
    starts = np.arange(0, 12 * years - 11, step)
    rates = np.array([0.04 + 0.01 * shocks[start : start + 12].sum() / 12**0.5 for start in starts])
    months = np.repeat([str(pd.Period("2010-01", "M") + start) for start in starts], n)
    return pd.DataFrame(
        {"month": months, "VAR2": 20, "VAR3": 42, "VAR4": 3, "bad": rng.random(len(months)) < np.repeat(rates, n)}
    )


@pytest.mark.parametrize("step", [12, 3])
def test_the_margin_covers_the_true_long_run_rate_as_often_as_it_says(pd_model, step):
    finals = [
        baselcli.calibrate(
            pd_model, cycle(seed, step=step, n=125 * step), target="bad", long_run="month", moc_confidence=0.8
        ).mean_final
        for seed in range(60)
    ]
    assert 0.7 <= np.mean(np.array(finals) >= 0.04) <= 0.95


def test_the_parts_of_the_margin_add_up_and_are_recorded(loans, model):
    result = baselcli.calibrate(model, loans, moc_confidence=0.9, moc_a="5%", moc_b=0.02)
    bound = stats.beta.ppf(0.9, loans.bad.sum() + 0.5, (1 - loans.bad).sum() + 0.5)
    c = bound / loans.bad.mean() - 1
    assert result.model.provenance["calibration"]["result"]["margin"] == approx(
        {"total": 0.07 + c, "a": 0.05, "b": 0.02, "c": c, "confidence": 0.9}
    )
    assert baselcli.score(loans, model=result.model).mean_pd == approx((1.07 + c) * loans.bad.mean())
    with pytest.raises(baselcli.InputError, match="only one of --margin and --moc-a"):
        baselcli.calibrate(model, loans, margin=0.1, moc_a=0.1)


def test_an_lgds_margin_is_students_bound(loans):
    model = baselcli.calibrate(
        baselcli.fit_lgd(loans, target="lgd", features="ltv").model, loans, moc_confidence=0.95
    ).model
    bound = stats.ttest_1samp(loans.lgd, 0, alternative="less").confidence_interval(0.95).high
    assert baselcli.score(loans, model=model).mean_lgd == approx(bound)


def test_lgd_by_year_and_the_reference_value(loans):
    loans = loans.assign(default_date=[f"{2015 + row % 6}-06-30" for row in range(len(loans))])
    loans.loc[loans.default_date > "2019", "lgd"] = np.minimum(loans.lgd + 0.3, 1)
    model = baselcli.fit_lgd(loans, target="lgd", features="ltv").model
    result = baselcli.calibrate(model, loans, downturn_when="default_date < '2016-01-01'")
    years = loans.groupby("default_date").lgd.mean()
    assert [year.mean_actual for year in result.loss_years] == approx(years.tolist())
    assert (result.reference_value, result.stressed_defaults) == approx((years[-2:].mean(), 500))
    assert warning_codes(result) == ["downturn_lgd_below_reference_value"]
    with pytest.raises(baselcli.InputError, match="matches 1 default"):
        baselcli.calibrate(model, loans, downturn_when="loan_id = '000001'")
    few = baselcli.calibrate(model, loans, downturn_when="loan_id < '000002'")
    assert "only 2 defaults" in text_of(few, "few_downturn_defaults")


def test_the_reference_years_are_those_that_lost_most_of_their_exposure(write):
    """The small loans of 2018 and 2019 lost much, so those years have the highest mean LGDs but low loss rates."""
    defaults = pd.DataFrame(
        [
            ("2018-06-30", 0.1, 900),
            ("2018-06-30", 1.0, 100),  # The year's mean LGD is 55%, and it lost 19% of its exposure.
            ("2019-06-30", 0.2, 9000),
            ("2019-06-30", 0.8, 1000),  # 50% and 26%, which is the most money.
            ("2020-06-30", 0.6, 900),
            ("2020-06-30", 0.0, 100),  # 30% and 54%.
            ("2021-06-30", 0.5, 900),
            ("2021-06-30", 0.2, 100),  # 35% and 47%.
        ],
        columns=["default_date", "lgd", "ead"],
    )
    model = write("m.yaml", "format: 1\nkind: lgd\nmethod: linear\nintercept: 0.4\nterms: []\n")
    result = baselcli.calibrate(model, defaults, target="lgd")
    assert [year.loss_rate for year in result.loss_years] == approx([0.19, 0.26, 0.54, 0.47])
    assert result.reference_value == approx((0.30 + 0.35) / 2)
