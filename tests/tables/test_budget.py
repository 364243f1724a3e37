"""Under a small --memory, a job goes through many partitions and buckets, and must give the same answer."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import baselcli
from baselcli.tables.cells.chunk import Needs
from baselcli.tables.execution.runtime import Resources, Runtime
from baselcli.tables.inputs.opening import open_table
from baselcli.tables.operations.row_values import RowValues

SMALL = {"memory": "512KB", "threads": 2}
ROWS = 4000


def flat(node):
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else None
    return [node] if children is None else [leaf for child in children for leaf in flat(child)]


def same_under_a_budget(job, *tables, **options):
    free, held = job(*tables, **options), job(*tables, **options, **SMALL)
    expected = [approx(x, rel=1e-9, abs=1e-12) if isinstance(x, float) else x for x in flat(free.as_json())]
    assert flat(held.as_json()) == expected
    if free.frame is not None:
        pd.testing.assert_frame_equal(held.frame, free.frame)
    return held


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("on", ["id", "id,period", "period"])
def test_a_join_is_the_one_that_pandas_makes(write, rng, on):
    days = pd.date_range("2000-01-01", periods=ROWS)
    right = pd.DataFrame(
        {"id": [f"loan-{n:012}" for n in range(ROWS)], "period": days, "x": rng.integers(9, size=ROWS)}
    )
    left = right.sample(ROWS, replace=True, random_state=0)[["id", "period"]].reset_index(drop=True).assign(y=1)
    left.loc[::50, ["id", "period"]] = None
    right = right[[*on.split(","), "x"]][100:]
    expected = left.merge(right, how="left", on=on.split(",")).query("~(x <= 3)").x
    if "period" in on:
        right = right.assign(period=right.period.dt.strftime("%d%b%Y"))
    options = {"join": write("right.csv", right), "on": on, "where": "x IS NULL OR x > 3"}
    result = same_under_a_budget(baselcli.prep_convert, write("left.csv", left), **options)
    assert result.frame.x.fillna(-1).tolist() == expected.fillna(-1).tolist()
    assert result.unmatched == expected.isna().sum() > 80


@pytest.mark.parametrize("budget", [{}, SMALL])
def test_the_first_row_that_a_join_would_double_is_named(write, budget):
    right = write("right.csv", pd.DataFrame({"id": [*range(ROWS), 1, 3900, 3000, 2500], "x": 1}))
    left = write("left.csv", pd.DataFrame({"id": range(2, ROWS), "y": 1}))
    with pytest.raises(baselcli.InputError, match=r'left\.csv, line 2500: the key "2500" is in .*right\.csv more than'):
        baselcli.prep_convert(left, join=right, on="id", **budget)


def test_migration(write, rng):
    base = pd.DataFrame({"id": range(ROWS), "grade": rng.integers(1, 5, ROWS), "bad": rng.random(ROWS) < 0.1})
    later = pd.DataFrame({"id": 500 + rng.permutation(ROWS), "grade": rng.integers(1, 5, ROWS)})
    tables = write("base.csv", base), write("later.csv", later)
    result = same_under_a_budget(baselcli.validate_migration, *tables, id="id", target="bad")
    stayed = base[~base.bad].merge(later, on="id")
    assert np.array(result.counts)[:, :4].tolist() == pd.crosstab(stayed.grade_x, stayed.grade_y).to_numpy().tolist()
    assert result.new == 500
    twice = write("twice.csv", pd.concat([later, later[1000:]]))
    with pytest.raises(baselcli.InputError, match=rf"line {ROWS + 2}: .* is a duplicate of .*line 1002"):
        baselcli.validate_migration(tables[0], twice, id="id", **SMALL)


@pytest.mark.parametrize(("defaults", "options"), [(3, {}), (600, {}), (600, {"merge_within": 30, "clip": True})])
def test_workouts_with_every_warning(write, rng, defaults, options):
    def days(first, most, size):
        return first + pd.to_timedelta(rng.integers(0, most, size), "D")

    loans = np.arange(defaults) // 2
    starts = days(pd.Timestamp("2018-01-01"), 700, defaults) + pd.to_timedelta(np.arange(defaults) % 2 * 1000, "D")
    cases = pd.DataFrame({"id": loans, "default_date": starts, "ead": 100, "rate": rng.uniform(0, 0.1, defaults)})
    cases["cure"] = days(starts, 200, defaults).where(rng.random(defaults) < 0.3)
    flows = pd.DataFrame({"id": rng.integers(0, 310, ROWS), "date": days(pd.Timestamp("2018-01-01"), 1700, ROWS)})
    flows = flows.assign(recovery=rng.integers(0, 20, ROWS), cost=rng.integers(0, 3, ROWS))
    options = options | {"cashflows": write("flows.csv", flows), "id": "id", "rate": "rate", "cured": "cure"}
    result = same_under_a_budget(baselcli.prep_workout, write("cases.csv", cases), **options, project_open=True)
    assert sum(flow.n for flow in result.cash_flows) == ROWS
    assert len(result.warnings) > 1


def test_a_workbook_in_many_parts_has_every_row_and_the_same_bytes(write, tmp_path):
    rows = pd.DataFrame({"id": range(ROWS), "text": ["=1+1", " a\x01<b> ", "<r>x</r>", "_x0041_"] * (ROWS // 4)})
    data = write("rows.csv", rows)
    baselcli.prep_convert(data, output=tmp_path / "free.xlsx")
    baselcli.prep_convert(data, output=tmp_path / "held.xlsx", **SMALL)
    assert (tmp_path / "free.xlsx").read_bytes() == (tmp_path / "held.xlsx").read_bytes()
    assert pd.read_excel(tmp_path / "held.xlsx", engine="calamine").equals(rows)


@pytest.mark.parametrize("row", [0, 2047, 2048, 2999, 3000, ROWS - 1])
def test_a_view_of_a_few_rows_has_them_wherever_its_batches_end(tmp_path, row):
    pd.DataFrame({"x": range(ROWS)}).to_parquet(path := tmp_path / "x.parquet", row_group_size=3000)
    with Runtime(Resources(memory="128KB", threads=1)) as runtime:
        table, needs = open_table(path, runtime), Needs(["x"])
        [positions] = table.gather(lambda chunk: [chunk.positions], needs)
        verdicts = RowValues([RowValues.write(runtime.scratch, positions[[row // 2, row]], [])])
        view = verdicts.rows_of(table)
        assert view.gather(lambda chunk: [chunk.numbers("x")], needs)[0].tolist() == sorted({row // 2, row})
        assert len(view.map(len, needs)) < len(table.map(len, needs)) or row > 2047


def test_text_keeps_its_cells_in_every_slice_of_a_frame_when_a_code_is_blanked():
    frame = pd.DataFrame({"job": ["clerk", "unknown", "trader", "manager"] * ROWS})
    result = same_under_a_budget(baselcli.prep_convert, frame, na="job=unknown")
    assert result.frame.job.fillna("unknown").tolist() == frame.job.tolist()
    assert result.frame.job.count() == 3 * ROWS
