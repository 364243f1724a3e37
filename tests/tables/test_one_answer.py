"""The same cells give the same result from CSV, from Parquet of any type, from a workbook and from a frame."""

import os
import time
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pytest import approx

import baselcli

ROWS = 150
ZONES = ["UTC", "America/Sao_Paulo", "Asia/Kolkata", "Pacific/Auckland"]
RULES = """format: 1
kind: pd
method: rules
column: ltv
bands: [{below: 0.3, value: 0.01}, {below: 0.7, value: 0.02}, {below: 0.9, value: 0.03}, {value: 0.04}]
missing: 0.05
"""
CONDITIONS = [
    "ltv >= 0.7 AND ltv < 1.1",
    "term = 1.5 OR job = 'São'",
    "opened >= '2019-12-01' AND opened - DATE '2019-01-01' < 400",
    "opened <= '2019Q3'",
    "hour(paid) >= 12 AND paid < '2020-01-01'",
    "bad = 1 AND id % 2 = 0 AND amount > 500.25",
]


def simulated(rng):
    def gaps(values):
        return [None if rng.random() < 0.2 else value for value in values]

    ltv = rng.integers(1, 13, ROWS) / 10
    return {
        "id": (rng.permutation(ROWS) + int(rng.choice([1, 10**10, 10**14]))).tolist(),
        "ltv": gaps(ltv.tolist()),
        "amount": (rng.integers(1, 200_000, ROWS) / 100).tolist(),
        "term": gaps(rng.choice([0, 1.5, 30], ROWS).tolist()),
        "job": gaps(rng.choice(["clerk", "São", "a, b"], ROWS).tolist()),
        "opened": [date(2019, 1, 1) + timedelta(days) for days in rng.permutation(500)[:ROWS].tolist()],
        "paid": gaps([datetime(2019, 12, 30) + timedelta(hours=hours) for hours in rng.integers(0, 96, ROWS).tolist()]),
        "bad": (rng.random(ROWS) < ltv / 2).astype(int).tolist(),
    }


def as_type(values, kind):
    def cell(value):
        if pa.types.is_decimal(kind):
            return Decimal(str(value))
        if pa.types.is_timestamp(kind):
            return datetime.fromisoformat(value.isoformat()).replace(tzinfo=kind.tz and ZoneInfo(kind.tz))
        if kind in (pa.string(), pa.large_string(), pa.binary()):
            return str(value)
        return value

    return pa.array([None if value is None else cell(value) for value in values], kind)


def in_random_types(cells, rng):
    text, wide = [pa.string(), pa.large_string(), pa.binary()], [pa.decimal128(38, 10), pa.float64()]
    fractions = [*wide, pa.float32(), pa.decimal128(9, 2), pa.string()]
    times = [pa.timestamp(unit, zone) for unit in ("ms", "us", "ns") for zone in (None, str(rng.choice(ZONES)))]
    kinds = {
        "id": [*wide, *text, pa.int64(), pa.uint64(), pa.decimal128(18, 0)],
        "ltv": fractions,
        "amount": fractions,
        "term": fractions,
        "job": [*text, pa.dictionary(pa.int8(), pa.string())],
        "opened": [pa.date32(), pa.date64(), pa.string(), *times],
        "paid": [pa.string(), *times],
        "bad": [*fractions, pa.int8(), pa.uint8(), pa.uint64()],
    }
    return pa.table({name: as_type(cells[name], kinds[name][rng.integers(len(kinds[name]))]) for name in cells})


def answers(data, rules, by_id, by_day):
    fit = baselcli.fit_pd(data, target="bad", features="ltv,amount,term,job", categorical="term", select="none")
    return {
        "fit": {name: approx(coefficient.estimate, rel=1e-9) for name, coefficient in fit.coefficients.items()},
        "score": baselcli.score(data, model=rules).frame.predicted_pd.tolist(),
        "mean": approx(baselcli.score(data, model=fit.model).mean_pd, rel=1e-9),
        "by id": baselcli.prep_convert(data, join=by_id, on="id").frame.row.tolist(),
        "by day": baselcli.prep_convert(data, join=by_day, on="opened").frame.row.tolist(),
        **{
            where: baselcli.prep_convert(data, where=where, join=by_id, on="id").frame.row.tolist()
            for where in CONDITIONS
        },
    }


@pytest.fixture
def set_zone(monkeypatch):
    def to(zone):
        monkeypatch.setenv("TZ", zone)
        time.tzset()

    yield to
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize("seed", range(int(os.environ.get("BASELCLI_FUZZ_EXAMPLES", 0)) // 100 or 1))
def test_one_table_gives_one_answer(write, tmp_path, set_zone, seed):
    rng = np.random.default_rng(seed)
    cells = simulated(rng)
    frame = pd.DataFrame(cells)
    others = [
        write("rules.yaml", RULES),
        write("by_id.csv", pd.DataFrame({"id": cells["id"], "row": range(ROWS)})),
        write("by_day.csv", pd.DataFrame({"opened": [f"{day:%d%b%Y}" for day in cells["opened"]], "row": range(ROWS)})),
    ]
    expected = answers(write("f.csv", frame), *others)
    assert expected["by id"] == expected["by day"] == list(range(ROWS))
    assert expected[CONDITIONS[0]] == frame.query("0.7 <= ltv < 1.1").index.tolist()
    assert expected[CONDITIONS[4]] == frame.index[(frame.paid.dt.hour >= 12) & (frame.paid < "2020")].tolist()

    frame.to_excel(tmp_path / "f.xlsx", index=False)
    forms = {"frame": frame, "workbook": tmp_path / "f.xlsx"}
    for number in range(5):
        table, path = in_random_types(cells, rng), tmp_path / f"{number}.parquet"
        has_zones = any(getattr(field.type, "tz", None) for field in table.schema)
        pq.write_table(table, path, row_group_size=40, use_deprecated_int96_timestamps=not has_zones)
        forms[str(table.schema)] = path
    for name, data in forms.items():
        set_zone(str(rng.choice(ZONES)))
        assert answers(data, *others) == expected, name
