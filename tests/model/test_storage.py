from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli import InputError
from baselcli.documents import read_document
from baselcli.fit import LGD_METHODS
from baselcli.model import model_text

STORED = Path(__file__).parent / "format_1"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bin": True, "special": "ltv=-1"},
        *({"method": method} for method in LGD_METHODS),
        {"method": "tobit", "limits": "0,inf"},
    ],
)
def test_a_model_reloads_whole(loans, tmp_path, options):
    loans["job"] = loans.job.map({"clerk": "NO", "manager": "01", "trader": "1.10: é #"})
    fit, target = (baselcli.fit_lgd, "lgd") if "method" in options else (baselcli.fit_pd, "bad")
    model = fit(loans, target=target, features="ltv,job", output=tmp_path / "m.yaml", **options).model
    loaded = baselcli.load_model(tmp_path / "m.yaml")
    assert loaded.model_dump() == model.model_dump()
    assert model_text(loaded) == model_text(model)


@pytest.mark.parametrize("path", sorted(STORED.glob("*.yaml")), ids=lambda path: path.stem)
def test_files_stored_in_format_1_still_open_whole(path):
    """Each was written by the release that introduced the format, beside the predictions that it gave."""
    model, stored = baselcli.load_model(path), read_document(path).content
    assert model.provenance == stored["provenance"]
    if model.kind == "stress":
        assert model.sections == stored["sections"]
        slopes = [driver["coefficient"] for driver in stored["drivers"]]
        assert [driver.coefficient for driver in model.drivers] == slopes
        return
    scored = baselcli.score(STORED / "rows.csv", model=model).frame
    assert scored[model.output].to_numpy() == approx(pd.read_csv(STORED / "rows.csv")[path.stem], rel=1e-12)


@pytest.mark.parametrize("path", sorted(STORED.glob("64793ed/*.yaml")), ids=lambda path: path.stem)
def test_a_stored_model_of_each_kind_keeps_every_key_when_it_is_saved_again(path, tmp_path):
    baselcli.save_model(baselcli.load_model(path), tmp_path / "again.yaml")
    stored, again = (read_document(file).content for file in (path, tmp_path / "again.yaml"))
    assert again | {"written_by": None} == stored | {"written_by": None}
    assert list(again) == list(stored)


@pytest.mark.parametrize("name", pd.read_csv(STORED / "64793ed/predictions.csv").columns)
def test_a_stored_model_of_each_kind_predicts_what_it_did(name):
    folder = STORED / "64793ed"
    stem, column = name.split(":")
    if stem == "lifetime":
        contract = {"lgd": 0.3, "rate": 0.05, "months": 120, "repayment": "annuity", "dpd": 0}
        found = baselcli.ecl(
            folder / "loans.csv", model=folder / "lifetime.yaml", cecl=True, hold="ltv,unemployment", **contract
        )
    else:
        found = baselcli.score(folder / "loans.csv", model=folder / f"{stem}.yaml")
    assert found.frame[column].to_numpy() == approx(pd.read_csv(folder / "predictions.csv")[name], rel=1e-10)


def test_a_fitted_file_cut_anywhere_is_refused(loans, write):
    text = model_text(baselcli.fit_pd(loans, target="bad").model)
    for length in range(0, len(text) - 1, 23):
        with pytest.raises(InputError):
            baselcli.load_model(write("cut.yaml", text[:length]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1", "format: 2", "newer"),
        ("coefficient: 0.10819", "coeficient: 0.10819", r'line 7.*Did you mean "coefficient"'),
        ("1.8538", "1,8538", "line 4.*valid number"),
        ("1.8538", ".inf", "finite"),
        ("kind: pd", "kind: pd\nkind: lgd", "duplicate key"),
        ("kind: pd", "kind: pd\nsigma: 1", "no meaning"),
        ("logit", "tobit", "does not go with"),
        ("1.8538", "!!python/object/apply:os.getcwd []", "tag"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(pd_model, write, old, new, message):
    with pytest.raises(InputError, match=message):
        baselcli.load_model(write("bad.yaml", pd_model.read_text().replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_loads(pd_model, write, encoding):
    text = ("# crédito\n" + pd_model.read_text()).replace("\n", "\r\n")
    assert baselcli.load_model(write("m.yaml", text.encode(encoding))).intercept == 1.8538


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 50 + "]" * 50,
        "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40)),
        "#" * (17 << 20),
    ],
    ids=["nesting", "aliases", "size"],
)
def test_yaml_past_a_limit_is_refused(write, text):
    with pytest.raises(InputError, match="over the limit"):
        read_document(write("big.yaml", text))
