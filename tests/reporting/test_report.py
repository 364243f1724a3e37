import hashlib
import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.reporting.first_page import FirstPage
from baselcli.results import Chart, Grid
from baselcli.validate import Finding
from tests.notices import text_of, warning_codes


def charts(result, section):
    blocks = [*dict(result.sections)[section], *dict(result.appendix).get(section, [])]
    return {block.title: block for block in blocks if isinstance(block, Chart)}


def grid(result, title):
    return next(block for block in result.all_blocks() if isinstance(block, Grid) and block.title == title)


def first_page_findings(result, code):
    return [finding for finding in (*result.first_page.decisive, *result.first_page.further) if finding.code == code]


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, **options: baselcli.report(*arguments, output="r.html", **options)


@pytest.fixture
def model(loans):
    return baselcli.fit_pd(loans[:2000], target="bad", features="ltv,income,job").model


def test_a_report_opens_with_its_answer_and_keeps_text_as_text(hostile, page, markup):
    result, shown = hostile[0], page(hostile[1])
    first_page = ["To rank", "The model predicts", "Verdict", "wrong sign", "Headline", "Development", "Contents"]
    evidence = [
        "1. Validation",
        "Over time",
        "Stability",
        "Walk-forward",
        "Coefficients",
        "Checklist",
        "baselcli fit-pd",
    ]
    assert re.search(".*".join([*first_page, *evidence, "Appendix", "Glossary"]), shown.text, re.S)
    assert markup in shown.text
    assert not shown.tags & {"script", "iframe", "b"}
    assert result["verdict"] != "green"
    assert all(link.startswith("data:") or link[1:] in shown.ids for link in set(shown.links) - {"y.png"})
    assert "Judgement and overrides" in result["empty_sections"]
    assert "Limits" not in result["empty_sections"]


def test_its_commands_make_the_same_model_and_the_same_report(cli, hostile, page):
    result, path = hostile
    model = Path("m.yaml").read_bytes()
    Path("m.yaml").unlink()
    for command in result["commands"]:
        assert command in page(path).text
        cli("", *shlex.split(command)[1:])
    assert Path("m.yaml").read_bytes() == model
    assert Path("report.html").read_bytes() == path.read_bytes()
    for name in ("train.csv", "test.csv", "m.yaml", "n.md"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in page(path).text


def test_the_development_file_is_found_by_its_fingerprint_or_said_to_be_missing(cli, loans, write, page):
    write("a.csv", loans[:2000]), write("b.csv", loans[2000:])
    cli("fit-pd a.csv --target bad --features ltv --na=-1 -o m.yaml")
    Path("a.csv").rename("renamed.csv")
    fit, _ = cli("report m.yaml b.csv -o r.html --json").json["commands"]
    assert fit.startswith("baselcli fit-pd renamed.csv ")
    assert "--na=-1" in fit
    Path("renamed.csv").unlink()
    assert cli("report m.yaml b.csv -o r.html --json").json["commands"] == [
        "baselcli report m.yaml b.csv --output report.html"
    ]
    assert "--features ltv" in page("r.html").text
    assert "Name the development sample" in page("r.html").text


def test_a_report_says_when_the_data_is_new_or_the_model_edited(loans, report):
    model = baselcli.calibrate(baselcli.fit_pd(loans[:2000], target="bad", bin=True).model, loans, grades=5).model
    assert "edited_since_fit" not in warning_codes(report(model, loans))
    result = report(model.changed(intercept=-5), loans[2000:], development=loans[:2000], replicate=True)
    assert (result.is_development_sample, result.verdict) == (False, "red")
    assert warning_codes(result)[0] == "edited_since_fit"
    assert "Estimated again by independent software, these differ: intercept." in result.reasons


def test_development_stands_beside_validation_with_the_figures_of_validate(loans, model, report):
    result = report(model, loans[2000:], development=loans[:2000])
    aucs = [baselcli.validate_pd(rows, model=model).auc for rows in (loans[:2000], loans[2000:])]
    assert ["AUC", *aucs] in result.first_page.figures.rows
    assert not result.warnings
    assert ["AUC", *map(approx, aucs)] in report(model, loans[2000:]).first_page.figures.rows
    assert "development_sample_differs" in warning_codes(report(model, loans[2000:], development=loans))


def test_a_shifted_sample_is_amber_and_its_new_range_is_counted(loans, report):
    old, new = loans[loans.ltv < 0.9], loans[loans.ltv > 0.5]
    result = report(baselcli.fit_pd(old, target="bad", features="ltv").model, new, development=old)
    [shift] = first_page_findings(result, "population_shift")
    assert shift.light == "amber"
    assert result.verdict != "green"
    [row] = grid(result, "The two samples, feature by feature").rows
    assert row == ["ltv", approx(old.ltv.mean()), approx(new.ltv.mean()), 0, 0, approx((new.ltv >= 0.9).mean())]


def test_a_red_segment_is_among_the_warnings_and_points_to_its_section(loans, report):
    model = baselcli.fit_pd(loans, target="bad").model
    loans["branch"] = ["north"] * 40 + ["south"] * (len(loans) - 40)
    loans.loc[:29, "bad"] = 1
    result = report(model, loans, by="branch")
    assert text_of(result, "red_segments") == "By branch, 1 of 2 segments are red: north."
    assert [finding.about for finding in result.first_page.decisive] == ["Segments"]


def test_findings_that_do_not_fit_on_the_first_page_follow_it(report):
    rng = np.random.default_rng(3)
    frame = pd.DataFrame(rng.normal(size=(1500, 24))).add_prefix("x")
    signs = dict.fromkeys(frame, "-")
    frame["bad"] = (frame.sum(axis=1) + rng.normal(0, 6, len(frame)) > 5).astype(int)
    result = report(baselcli.fit_pd(frame, target="bad", select="none", sign=signs).model, frame)
    told = len(result.first_page.decisive) + len(result.first_page.further)
    assert told <= 14
    assert told + result.first_page.untold == len(grid(result, "Findings, gravest first").rows) > 24
    assert len(charts(result, "Features")) == 24
    assert "Development" in dict(result.appendix)


def test_the_first_page_has_two_findings_of_one_fault_whatever_their_words():
    grades = [Finding("red", f"{name} is too low.", code="grade_level") for name in "ABC"]
    others = [Finding("red", "The model is off.", code=code) for code in ("ranking", "overall_level", "replication")]
    signs = [Finding("red", f"{name} has the wrong sign.", code="wrong_sign") for name in "xyz"]
    page = FirstPage.of("", Grid("", [], []), None, grades + others + signs, "red")
    assert page.decisive == grades[:2] + others + signs
    assert page.untold == 1


def test_a_warning_of_the_fit_is_repeated_under_a_code_of_its_own(loans, model, report):
    record = model.provenance | {"result": model.provenance["result"] | {"warnings": ["Few defaults."]}}
    result = report(model.changed(provenance=record), loans[2000:])
    assert text_of(result, "development_warning") == "At development: Few defaults."


@pytest.mark.parametrize("memory", [None, "64KB"])
def test_a_features_chart_has_its_shares_and_rates(loans, model, report, memory):
    loans["w"] = np.arange(len(loans)) % 3
    found = charts(report(model, loans, weight="w", memory=memory), "Features")
    loans = loans.assign(pd=baselcli.score(loans, model=model).frame.predicted_pd).loc[loans.index.repeat(loans.w)]
    for name, label, rows in [
        ("ltv", "0.5 to 0.6", loans[(loans.ltv >= 0.5) & (loans.ltv < 0.6)]),
        ("income", "(missing)", loans[loans.income.isna()]),
        ("job", "trader", loans[loans.job == "trader"]),
    ]:
        drawn = [series.y[series.x.index(label)] for series in found[name].series]
        assert drawn == approx([len(rows) / len(loans), rows.pd.mean(), rows.bad.mean()])


def test_the_sensitivity_charts_are_morrisons(pd_model, loans, report):
    frame = loans.assign(VAR2=20, VAR3=80 * loans.ltv, VAR4=3)
    found = charts(report(pd_model, frame, target="bad"), "Sensitivity")
    along, response = found["PD against VAR3"].series[0], found["Response to a 10% rise in VAR3"].series[0]
    x = along.x[30]
    level, raised = baselcli.score(frame.head(2).assign(VAR3=[x, 1.1 * x]), model=pd_model).frame.predicted_pd
    assert (along.y[30], response.y[30]) == approx((level, raised / level - 1))


def test_sensitivity_reaches_a_rare_risky_value_but_not_a_stray_one(pd_model, loans, report):
    frame = loans.assign(VAR2=[60] + [30] * 20 + [0] * 2979, VAR3=80 * loans.ltv, VAR4=3)
    frame.loc[5, "VAR3"] = 99999
    found = charts(report(pd_model, frame, target="bad"), "Sensitivity")
    assert (found["PD against VAR2"].series[0].x[-1], found["PD against VAR3"].series[0].x[-1]) == approx(
        (60, 96), abs=0.1
    )


def test_the_workbook_has_every_table_as_numbers(loans, model, report):
    result = report(model, loans[2000:], development=loans[:2000], workbook="r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert len(book.worksheets) == 1 + sum(isinstance(block, Grid) for block in result.all_blocks())
    rows = list(book["Calibration by bucket"].values)
    assert sum(row[rows[0].index("Defaults")] for row in rows[1:]) == loans.bad[2000:].sum()
    assert [cell.number_format for cell in book["Headline figures"]["C"][2:4]] == ["#,##0", "0.00%"]


def test_an_lgd_report_has_recovery_curves_and_finds_a_fallen_ranking(cli, loans, write, report):
    write("d.csv", "id,default_date,ead\n1,2015-01-31,100\n2,2016-01-31,100\n")
    write("f.csv", "id,date,recovery\n1,2015-06-30,60\n2,2019-03-31,0\n2,2016-03-31,20\n")
    write("w.json", cli("prep workout d.csv --cashflows f.csv --id id -o w.csv --json").out)
    old, new = loans[:2000], loans[2000:].assign(ltv=lambda rows: np.where(rows.index % 3, rows.ltv, 1.4 - rows.ltv))
    model = baselcli.fit_lgd(old, target="lgd", features="ltv").model
    result = report(model, new, development=old, recoveries="w.json")
    assert charts(result, "Recoveries")["Recovery by year of default"].series[-1].y[-1] == approx(0.4)
    assert "has fallen since development" in first_page_findings(result, "ranking_decline")[0].sentence
    tests = grid(result, "Tests on the whole sample")
    assert "not run" not in tests.caption
    assert any("gAUC" in row[0] and "red" in row for row in tests.rows)
    steady = report(model, loans[2000:], development=old)
    assert not first_page_findings(steady, "ranking_decline")
    assert not steady.first_page.untold
    with pytest.raises(baselcli.InputError, match="prep workout --json"):
        report(model, new, recoveries="d.csv")


def test_an_ead_report_shows_exposures_over_limits(loans, report):
    lines = loans.assign(limit=loans.ead, drawn=0.4 * loans.ead, ead=loans.ead * (0.4 + 0.6 * loans.lgd))
    model, pool = (baselcli.fit_ead(lines, features=names, select="none").model for names in ("ltv,job", "noise"))
    result = report(model, lines[1000:], development=lines[:1000], challenger=pool)
    observed, traders = charts(result, "Features")["job"].series[-1], lines[1000:].query("job == 'trader'")
    assert observed.y[observed.x.index("trader")] == approx(traders.ead.sum() / traders.limit.sum())
    [(_, own, other)] = [row for row in grid(result, "The champion first, on the same data").rows if row[0] == "RMSE"]
    assert own == result.validation.rmse < other
    assert "EAD / limit against ltv" in charts(result, "Sensitivity")
    assert set(charts(result, "Sensitivity")["Response to a 10% rise in limit"].series[0].y) == {0}
    calibrated = report(baselcli.calibrate(model, lines, mean_ccf=0.5).model, lines)
    facts = dict(calibrated.sections)["Calibration and conservatism"][-1]
    assert ("Long-run CCF", 0.5, "percent") in facts.items


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"walk_forward": True}, "needs --date"),
        ({"replicate": True}, "Add --development"),
        ({"recoveries": "w.json"}, "does not apply"),
    ],
)
def test_evidence_that_cannot_be_given_is_refused(loans, model, report, options, words):
    with pytest.raises(baselcli.InputError, match=words):
        report(model, loans, **options)


@pytest.mark.parametrize(
    ("data", "command", "words"),
    [
        ("sba_lgd", "fit-lgd --target lgd --features Term,Portion --method tobit", "Generalised AUC"),
        (
            "state_panel",
            "stress fit --section state --period quarter --target dq90 --features dq90_lag1,unemp --back-test 4",
            "Elasticity",
        ),
    ],
)
def test_reports_on_public_data(cli, reference, page, data, command, words):
    cli(command, reference(f"data/{data}.csv"), "-o", "m.yaml")
    result = cli("report m.yaml --replicate -o r.html --json", reference(f"data/{data}.csv")).json
    assert words in page("r.html").text
    assert result["is_development_sample"]
    assert not result["warnings"][1:]
    assert "Independent software estimates the same coefficients." in page("r.html").text
