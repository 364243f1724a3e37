import io

import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.model import Model
from tests.notices import codes, text_of, warning_codes

RULES = (
    "format: 1\nkind: pd\nmethod: rules\ncolumn: code\nlevels: {01: 0.1, 1: 0.2, true: 0.3, NO: 0.4}\nunseen: "
    "0.9\nmissing: 0.8\n"
)


def table(outcome):
    return pd.read_csv(io.StringIO(outcome.out))


def test_morrisons_pd_lgd_and_expected_loss(cli, reference):
    models = ["--model", reference("examples/pd_model.yaml"), "--model", reference("examples/recovery_model.yaml")]
    outcome = cli("score --ead balance", reference("examples/one_account.csv"), *models)
    assert outcome.out.splitlines()[1].startswith("000123,")
    assert table(outcome).iloc[0, -3:].tolist() == approx(
        [0.236273447, 0.4169, 100_000 * 0.236273447 * 0.4169], rel=2e-9
    )


def test_a_band_holds_its_lower_edge(cli, reference, write):
    outcome = cli(
        "score",
        write("f.csv", "id,fico\n1,619.9\n2,620\n3,700\n4,\n"),
        "--model",
        reference("examples/fico_rules.yaml"),
    )
    assert table(outcome).predicted_pd.tolist() == [0.12, 0.03, 0.005, 0.12]


def test_columns_pass_through_as_they_came(cli, pd_model, write):
    lines = ["id,VAR2,VAR3,VAR4,remark", '007,20.50,NA,3,"a, ""b"""', "12345678901234567890123,1e1,,3, NA "]
    written = cli("score", write("f.csv", "\n".join(lines)), "--model", pd_model).out.splitlines()
    assert [line.rpartition(",")[0] for line in written] == lines
    cli("score f.csv -o out.parquet --model", pd_model)
    stored = pd.read_parquet("out.parquet")
    assert (stored.id.tolist(), stored.VAR2.tolist()) == (["007", "12345678901234567890123"], [20.5, 10])


def test_imputed_values_are_counted_by_column(cli, pd_model, write):
    outcome = cli("score -o s.csv --json", write("f.csv", "VAR2,VAR3,VAR4\n,1,1\n,,1\n"), "--model", pd_model)
    assert {entry["column"]: entry["rows"] for entry in outcome.json["replaced"]} == {"VAR2": 2, "VAR3": 1}
    assert "Every value of VAR2 is missing" in text_of(outcome, "column_all_missing")


def test_text_in_a_number_is_refused_with_its_line(cli, pd_model, write):
    write("f.csv", "Title\n\nnote,VAR2,VAR3,VAR4\n" + '"two\nlines",1,2,3\n' * 5000 + "x,1,8O.5,3\n")
    outcome = cli("score f.csv --memory 64KB --model", pd_model, status=2)
    assert 'f.csv, line 10004: column "VAR3" holds "8O.5"' in outcome.err
    assert not outcome.out
    assert len(table(cli("score f.csv --na 8O.5 --model", pd_model))) == 5001


@pytest.mark.parametrize("name", ["f.csv", "f.parquet"])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["01"], 0.1), ([1], 0.2), ([1.0, None], 0.2), ([True], 0.3), ([" no "], 0.4), (["001"], 0.9), (["N/A"], 0.8)],
)
def test_a_level_matches_alike_in_every_format(cli, write, name, cells, expected):
    outcome = cli("score", write(name, pd.DataFrame({"row": 1, "code": cells})), "--model", write("m.yaml", RULES))
    assert table(outcome).predicted_pd[0] == expected
    assert ("unseen_levels" in codes(baselcli.score(name, model="m.yaml"))) == (expected == 0.9)


def test_strict_refuses_an_unseen_level(cli, write):
    assert (
        'line 3: column "code" holds "2"'
        in cli("score --strict", write("f.csv", "code\n1\n2\n"), "--model", write("m.yaml", RULES), status=2).err
    )


def test_a_row_scores_alike_alone_and_in_a_batch(loans):
    model = baselcli.fit_pd(loans, target="bad").model
    batch = baselcli.score(loans, model=model).frame.predicted_pd
    alone = [baselcli.score(loans[row : row + 1], model=model).frame.predicted_pd[0] for row in range(40)]
    assert alone == batch[:40].tolist()


def test_exposure_from_a_drawn_balance_and_a_limit(loans):
    models = [baselcli.fit_pd(loans, target="bad").model, baselcli.fit_lgd(loans, target="lgd", features="ltv").model]
    result = baselcli.score(
        loans.head(2).assign(used=[40, 120], line=100), model=models, drawn="used", limit="line", ccf="75%"
    )
    frame = result.frame
    assert frame.ead.tolist() == [85, 120]
    assert result.expected_loss == approx((frame.ead * frame.predicted_pd * frame.predicted_lgd).sum())


def test_a_missing_value_without_a_rule_is_refused(cli, write):
    model = write(
        "m.yaml", "format: 1\nkind: lgd\nmethod: linear\nintercept: 0\nterms: [{column: x, coefficient: 1}]\n"
    )
    assert "line 3" in cli("score", write("f.csv", "id,x\n1,0.5\n2,\n"), "--model", model, status=2).err


@pytest.mark.parametrize("code", ["9999", "ltv=9999"])
def test_the_missing_value_codes_of_the_fit_apply_in_scoring(loans, write, code):
    loans.loc[:30, ["ltv", "ead"]] = 9999
    data = write("f.csv", loans)
    model = baselcli.fit_pd(data, target="bad", features="ltv", na=code).model
    result = baselcli.score(data, model=model)
    assert result.frame.predicted_pd[0] == approx(baselcli.score(loans.assign(ltv=None), model=model).mean_pd)
    assert result.frame.ead[0] == 9999
    assert "ltv is missing where it holds 9999" in text_of(result, "missing_codes_from_model")


def constant(kind, **keys):
    return Model.of(format=1, kind=kind, method="rules", column="x", bands=[{"value": 0.1}], **keys)


BOOK = pd.DataFrame({"id": [1, 2], "x": 0, "balance": 100})
PD_AND_LGD = [constant("pd"), constant("lgd")]


def test_scores_of_an_earlier_model_that_stay_in_the_output_are_named():
    earlier = baselcli.score(BOOK, model=constant("pd", calibration={"margin": 0.2})).frame
    assert "best_estimate_pd" in text_of(baselcli.score(earlier, model=constant("pd")), "stale_scores")


@pytest.mark.parametrize(
    "options",
    [
        {"model": constant("pd", calibration={"floor": 0.2})},
        {"model": constant("lgd")},
        {"model": constant("pd"), "keep": "id"},
    ],
)
def test_earlier_scores_that_are_renewed_or_still_hold_or_are_left_out_draw_no_warning(options):
    earlier = baselcli.score(BOOK, model=constant("pd", calibration={"margin": 0.2})).frame
    assert not warning_codes(baselcli.score(earlier, **options))


def test_a_loan_that_repeats_draws_a_warning_only_where_exposures_are_added_up():
    twice = BOOK.assign(id=1)
    assert warning_codes(baselcli.score(twice, model=PD_AND_LGD, ead="balance")) == ["repeated_loans"]
    assert not warning_codes(baselcli.score(twice, model=PD_AND_LGD))


def test_a_limit_beside_an_exposure_that_is_only_the_balance_draws_a_warning():
    lines = BOOK.assign(limit=500, ead=400)
    assert warning_codes(baselcli.score(lines, model=PD_AND_LGD, ead="balance")) == ["unused_column"]
    assert not warning_codes(baselcli.score(lines, model=PD_AND_LGD, ead="ead"))


def test_strict_is_unused_where_no_model_reads_a_category():
    assert warning_codes(baselcli.score(BOOK, model=constant("pd"), strict=True)) == ["unused_option"]
