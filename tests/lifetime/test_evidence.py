"""Replicating a lifetime model, listing its changes, and its report."""

from pathlib import Path

import pytest

import baselcli
from tests.lifetime.books import FIT
from tests.notices import warning_codes


@pytest.mark.parametrize(
    "options",
    [
        {"age_form": "bands"},
        {"link": "cloglog", "cluster": "period"},
        {"link": "probit", "cluster": "none", "censor_prepayment": True},
    ],
)
def test_statsmodels_replicates_the_hazards(panel, options):
    fit = baselcli.lifetime_fit(panel, **FIT | options)
    result = baselcli.validate_replicate(fit.model, panel)
    assert (result.agrees, result.warnings) == (True, ())
    assert len(result.coefficients) == len(fit.coefficients) + len(
        fit.prepayment.coefficients if fit.prepayment else ()
    )


@pytest.fixture
def fitted(cli, write, panel):
    write("early.csv", panel[panel.period < "2023"]), write("late.csv", panel[panel.period >= "2023"])
    return cli("lifetime fit early.csv --id id --age age --features score,jobless -o m.yaml --json").json


def test_an_edited_prepayment_term_is_named_everywhere(cli, write, fitted):
    slope = fitted["prepayment"]["coefficients"]["score"]["estimate"]
    write("edited.yaml", Path("m.yaml").read_text().replace(f"coefficient: {slope}", "coefficient: 0.5"))
    assert cli("validate replicate edited.yaml early.csv --json").json["edited"] == ["prepayment: score"]
    assert cli("validate diff m.yaml edited.yaml --json").json["changed"] == 1
    assert "leave out DATA" in cli("validate diff m.yaml edited.yaml late.csv", status=2).err
    assert warning_codes(cli("report edited.yaml late.csv -o r.html --json"))[0] == "edited_since_fit"


def test_the_report_agrees_with_validate_and_gives_commands_that_run(cli, fitted, true_model):
    flags = f"--development early.csv --replicate --challenger {true_model} --previous m.yaml"
    report = cli(f"report m.yaml late.csv {flags} -o report.html --json").json
    alone = cli("validate lifetime late.csv --model m.yaml --json").json
    assert (report["verdict"], report["warnings"]) == (alone["verdict"], [])
    assert report["validation"]["expected_defaults"] == alone["expected_defaults"]
    first = Path("report.html").read_text()
    assert all(title in first for title in ("Coefficients: prepayment", "By vintage", "Conditional PD against score"))
    for command in report["commands"]:
        cli(command.removeprefix("baselcli "))
    assert Path("report.html").read_text() == first


COMMANDS = ["validate lifetime {data} --model {model}", "report {model} {data} -o r.html"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_same_loan_and_age_twice_is_refused(cli, write, panel, true_model, command):
    data = write("twice.csv", panel.iloc[[*range(3000), 7]])
    assert "has the same id and age" in cli(command.format(data=data, model=true_model), status=2).err


@pytest.mark.parametrize("command", COMMANDS)
def test_a_monthly_model_is_not_tested_on_quarters(cli, write, true_model, command):
    rows = "".join(f"{loan},{age},2020Q{age},0,6,0\n" for loan in "ab" for age in (1, 2, 3))
    data = write("quarters.csv", f"id,age,period,score,jobless,event\n{rows}")
    assert "is a quarter" in cli(command.format(data=data, model=true_model), status=2).err
