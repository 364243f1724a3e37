import numpy as np
import pandas as pd
import pytest

import baselcli
from baselcli.model import Model

NUMBER, LEVEL = 'l"tv`; DROP TABLE t --', "job's _b1 {{x}}"
LEVELS = {"clerk": "O'Brien\\\"); x --", "manager": "=1+1 ${y} *", "trader": "São Paulo"}
TOWNS = ["ΟΔΟΣ", "ΟΔΟΣ Αθηνάς", "İzmir", "Izmir", "Straße", "na", "R&D", "Съешь ещё этих мягких французских булок"]
LGD_OPTIONS = {
    "linear": {},
    "tobit": {},
    "one-limit": {"method": "tobit", "limits": "0,inf"},
    "logit-transform": {"smearing": True},
    "beta-transform": {},
    "fractional": {"predicts": "recovery"},
    "beta": {},
    "two-stage": {},
}
DOWNTURNS = {
    "linear": {"stressed_lgd": 0.7, "margin": 0.1},
    "two-stage": {
        "stressed_lgd": 0.7,
        "downturn_method": "add-on",
        "downturn_value": {"income": 30_000},
        "margin": 0.1,
    },
}
TYPED = {
    "rules": {
        "kind": "pd",
        "method": "rules",
        "column": NUMBER,
        "bands": [{"below": 0.1 + 0.2, "value": 0}, {"value": 0.2}],
        "missing": 1,
        "calibration": {"shift": 0.5},
    },
    "margin near 1": {
        "kind": "pd",
        "method": "rules",
        "column": NUMBER,
        "bands": [{"below": 0, "value": 0.01}, {"below": 0.6, "value": 0.85}, {"value": 0.9995}],
        "missing": 1,
        "calibration": {"margin": 0.2},
    },
    "above 1": {
        "kind": "lgd",
        "method": "rules",
        "column": NUMBER,
        "bands": [{"below": 0.6, "value": 0.8}, {"value": 1}],
        "missing": 0.1,
        "calibration": {"scale": 1.3, "best_estimate_scale": 1.26, "downturn_scale": 1.4, "cap": 1.25},
    },
    "alphabets": {
        "kind": "pd",
        "method": "rules",
        "column": "town",
        "levels": {town: (1 + at) / 100 for at, town in enumerate(TOWNS)},
        "missing": 0.5,
        "unseen": 0.9,
    },
    "codes": {
        "kind": "lgd",
        "method": "rules",
        "unit": "percent",
        "column": "code",
        "levels": {"01": 10, "1": 20},
        "missing": 5,
        "unseen": 99,
    },
}

EAD_OPTIONS = {
    "ead-switch": {"factor": "switch"},
    "ead-ccf": {"factor": "ccf", "method": "two-stage"},
    "ead-limit": {"factor": "limit", "method": "tobit"},
}


def ead_model(loans, **options):
    lines = loans.assign(limit=1000.0, drawn=loans[NUMBER] * 900, used=loans[NUMBER] * 0.9)
    lines["ead"] = lines.drawn + lines.lgd * (1100 - lines.drawn) - 20
    model = baselcli.fit_ead(lines, features=["used", LEVEL, "income"], log="used", select="none", **options).model
    return model.changed(calibration={"scale": 0.9, "best_estimate_scale": 0.8, "downturn_scale": 1.2})


@pytest.fixture(scope="session")
def built():
    return {}


@pytest.fixture(params=["logit", "scorecard", "whole points", *LGD_OPTIONS, *TYPED, *EAD_OPTIONS])
def case(request, built):
    """A model with awkward names, rows that try its every rule, and what `score` adds to them."""
    if request.param not in built:
        built[request.param] = build(request.param, request.getfixturevalue("loans"))
    return built[request.param]


def build(name, loans):
    loans = loans.assign(job=loans.job.map(LEVELS), code=np.resize(["01", "1", "1.0", "x", None], len(loans))).rename(
        columns={"ltv": NUMBER, "job": LEVEL}
    )
    options = {"features": [NUMBER, LEVEL, "income"], "select": "none"}
    if name == "logit":
        loans.loc[:199, NUMBER] = [0.5, 0.77] * 100
        terms = {
            "log": ["income"],
            "square": [NUMBER],
            "cap": {NUMBER: 1.1},
            "missing_indicator": "all",
            "special": {NUMBER: [0.5]},
            "na": [f"{NUMBER}=0.77", "income=30", f"{LEVEL}=pilot", "noise=?"],
            "interact": [f"{LEVEL}*noise"],
        }
        model = baselcli.calibrate(
            baselcli.fit_pd(loans, target="bad", **options, **terms).model,
            loans,
            mean_pd=0.05,
            margin=0.1,
            pd_floor=0.01,
            grades=5,
        ).model
    elif name == "scorecard":
        model = baselcli.fit_pd(loans, target="bad", bin=True, special={NUMBER: [0.5]}, **options).model
    elif name == "whole points":
        card = baselcli.fit_pd(loans, target="bad", bin=True, penalty="smooth", whole_points=True, **options).model
        model = baselcli.calibrate(card, loans, mean_pd=0.05).model
    elif name in EAD_OPTIONS:
        model = ead_model(loans, floor={"used": 0.01}, **EAD_OPTIONS[name])
    elif name in TYPED:
        model = Model.of(format=1, **TYPED[name])
    else:
        model = baselcli.fit_lgd(loans, target="lgd", **options | {"method": name} | LGD_OPTIONS[name]).model
        model = baselcli.calibrate(model, loans, **DOWNTURNS[name]).model if name in DOWNTURNS else model
    edges = [edge for term in model.all_terms if term.column == NUMBER for edge in getattr(term, "edges", ())]
    rows = loans[[NUMBER, LEVEL, "income", "noise", "code"]].head(30).copy()
    rows[NUMBER] = np.resize([*edges, *np.subtract(edges, 1e-9), 0.5, np.nan, -30, 30, 0.77], 30)
    rows[LEVEL] = np.resize([*LEVELS.values(), None, "pilot", " SÃO PAULO ", "NA"], 30)
    rows.loc[:3, "income"] = np.nan
    rows["town"] = np.resize([*TOWNS, *map(str.upper, TOWNS), *map(str.lower, TOWNS), "STRAẞE", "I\u0307zmir"], 30)
    rows["drawn"] = np.resize([-5, 0, 300, 949.99, 950, 1000, 1400], 30)
    rows["limit"] = np.resize([1000.0, 1000, 1000, 1000, 0], 30)
    return Case(model, rows.assign(row=range(30)))


class Case:
    def __init__(self, model, rows, expected=None):
        self.model, self.rows = model, rows
        self.options = {"points": True, "reasons": 4} if model.scorecard else {}
        if expected is None:
            expected = baselcli.score(rows, model=model, **self.options).frame.drop(columns=rows.columns)
        self.expected = expected
        self.records = rows.astype(object).where(rows.notna(), None).to_dict("records")

    def export(self, **options):
        return baselcli.export(self.model, **self.options, **options).content

    def of_its_test_rows(self, folder):
        """With the rows that an export comes with. Some are refused, and expect no value."""
        self.export(to="python", test_rows=folder / "proof.parquet")
        rows = pd.read_parquet(folder / "proof.parquet")
        expected = rows.filter(regex="^expected_").rename(columns=lambda name: name.removeprefix("expected_"))
        return Case(self.model, rows.assign(row=range(len(rows))), expected)

    def with_plainer_names(self):
        """For a database whose names cannot hold quotes."""
        names = {NUMBER: "loan to value", LEVEL: "job _b1 step1"}
        record = self.model.provenance.get("reading", {})
        codes = [code.replace(NUMBER, names[NUMBER]).replace(LEVEL, names[LEVEL]) for code in record.get("na", ())]
        model = self.model.renamed(lambda name: names.get(name, name)).changed(provenance={"reading": {"na": codes}})
        return Case(model, self.rows.rename(columns=names))

    def sql(self, dialect):
        """None for the one model that SQL cannot express, once its refusal is checked."""
        if self.model.method != "beta-transform":
            return self.export(to="sql", dialect=dialect, table="the loans").decode()
        with pytest.raises(baselcli.InputError, match="no beta quantile"):
            self.export(to="sql", dialect=dialect)
        return None

    def pmml(self):
        if self.model.method != "beta-transform":
            return self.export(to="pmml")
        with pytest.raises(baselcli.InputError, match="no beta quantile"):
            self.export(to="pmml")
        return None

    def check(self, found):
        found = pd.DataFrame(found)
        found = found.sort_values("row", ignore_index=True) if "row" in found else found
        for name, expected in self.expected.items():
            if expected.dtype.kind in "fi":
                assert found[name].astype(float).tolist() == pytest.approx(
                    expected.tolist(), abs=1e-9, rel=0, nan_ok=True
                ), name
            else:
                assert found[name].astype(object).fillna("").tolist() == expected.fillna("").tolist(), name
