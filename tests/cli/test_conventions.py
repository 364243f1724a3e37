import os
from pathlib import Path

import pytest

import baselcli
from tests.notices import warning_codes


def test_version_and_an_unknown_command(cli):
    assert cli("--version").out == f"baselcli {baselcli.__version__}\n"
    assert 'Did you mean "fit-pd"' in cli("fit_pd", status=2).err


def test_a_spec_sets_any_flag_and_flags_win(cli, loans, write):
    spec = write(
        "s.yaml",
        "target: bad\nfeatures: [ltv, noise]\nselect: none\nbin: yes\nsign: {ltv: +}\noutput: m.yaml\njson: "
        "true\nthreads: 1\n",
    )
    assert "bins" in cli("fit-pd --spec", spec, write("f.csv", loans)).json and os.path.exists("m.yaml")
    found = cli("fit-pd f.csv --features ltv --no-bin --spec", spec).json
    assert list(found["coefficients"]) == ["intercept", "ltv"] and "bins" not in found


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("target: bad\nmax_mising: 0.5\n", 'line 2: "max_mising" is not a known key. Did you mean "max_missing"?'),
        ("target: bad\nenter: 5\n", 'line 2: "enter" is "5"'),
        ("target:\n", "needs a value"),
    ],
)
def test_a_faulty_spec_names_its_key_and_line(cli, loans, write, spec, message):
    assert message in cli("fit-pd", write("f.csv", loans), "--spec", write("s.yaml", spec), status=2).err


def test_json_with_a_table_needs_an_output_and_quiet_prints_nothing(cli, pd_model, write):
    data = write("f.csv", "VAR2,VAR3,VAR4\n1,2,\n")
    assert "-o" in cli("score --json", data, "--model", pd_model, status=2).err
    outcome = cli("score --quiet -o s.csv.gz", data, "--model", pd_model)
    assert (outcome.out, outcome.err) == ("", "") and baselcli.prep_convert("s.csv.gz").n == 1


@pytest.mark.parametrize("output", ["f.csv", "link.csv", "./parts/../f.csv"])
def test_an_input_is_never_overwritten(cli, pd_model, write, output):
    data = write("f.csv", "VAR2,VAR3,VAR4\n1,2,3\n")
    write("parts/other.csv", "")
    os.symlink(data, "link.csv")
    assert "never overwritten" in cli("score f.csv --model", pd_model, "-o", output, status=2).err
    assert "never overwritten" in cli("export --to sql", pd_model, "-o", pd_model, status=2).err
    assert data.read_text() == "VAR2,VAR3,VAR4\n1,2,3\n"


def test_init_will_not_write_into_a_used_folder(cli, write):
    write("project/Makefile", "mine")
    assert "not empty" in cli("init project", status=2).err


@pytest.mark.parametrize(("name", "mark"), [("c.png", b"\x89PNG"), ("c.svg", b"Perfect model"), ("c.pdf", b"%PDF")])
def test_a_chart_takes_its_format_from_its_name_and_has_the_same_bytes_each_time(cli, loans, write, name, mark):
    data, drawn = write("f.csv", loans), []
    for _ in range(2):
        cli("validate pd --target bad --score lgd --chart", name, data)
        drawn.append(Path(name).read_bytes())
    assert mark in drawn[0] and drawn[0] == drawn[1]


def test_users_text_cannot_drive_the_terminal_or_the_charts(cli, write):
    outcome = cli("prep profile --chart c.png", write("f.csv", "n,\x1b[2Jname\n" + "1,$\\frac{$\n2,[red]x\n" * 2))
    assert "\x1b" not in outcome.out and "[red]x" in outcome.out


@pytest.mark.parametrize(
    "words", ["score", "score f.csv --nothing", "score f.csv --model", "completion csh", "prep split f.csv --train a"]
)
def test_bad_usage_is_one_line(cli, words):
    outcome = cli(words, status=2)
    assert outcome.err.startswith("error: ") and outcome.err.count("\n") == 1 and not outcome.out


@pytest.mark.parametrize(
    "words",
    [
        "prep workout d.csv --id id --cashflows a.csv --cashflows b.csv",
        "prep convert d.csv --sheet one --sheet two",
        "prep cohort d.csv --id id --date month --as-of 2020-01 --default-when a>1 --default-when b>1",
    ],
)
def test_a_second_table_sheet_or_condition_is_never_dropped(cli, words):
    assert "but takes one" in cli(words, status=2).err


def test_of_two_values_the_last_wins_with_a_warning_if_they_differ(cli, loans, write):
    fit = f"fit-pd {write('f.csv', loans)} --features ltv --json --target"
    assert cli(f"{fit} bad --target bad").json["warnings"] == []
    assert warning_codes(cli(f"{fit} lgd --target bad")) == ["repeated_flag"]
