"""Replicating a stress model: lags by pandas, and a dummy for each section where the fit absorbs them."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_nw_groupsum

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.model import Driver, StressModel, inherit_missing_codes, recorded, recorded_figure
from baselcli.replication import estimators
from baselcli.replication.comparison import Pair, Replica, number_in, paired
from baselcli.replication.design import check_memory
from baselcli.replication.estimators import Estimates, Observed, estimate
from baselcli.tables import MONTHS_IN, Chunk, Needs, Segments, Table, level_key, months_of

_NO_SAY = 1e-9
_DRIVER = re.compile(r"(.+?)(?:_(change|growth)([0-9]*))?(?:_lag([0-9]+))?(?:\*.*)?")


def replicate_panel(model: StressModel, table: Table) -> Replica:
    spec, record = recorded(model, "spec"), recorded(model, "result", "coefficients")
    weight = str(spec["weight"]) if "weight" in spec else None
    drivers = {driver.name: driver for driver in (*_dropped_drivers(model, table), *model.drivers)}
    numbers = list(dict.fromkeys([model.target, *(each.column for each in drivers.values()), *filter(None, [weight])]))
    panel, groups = _read(model, table, numbers, spec.get("segment") or model.section)

    linked = panel.assign(**{model.target: _on_link(model, panel[model.target].to_numpy())})
    series = pd.DataFrame({name: _driver_values(each, linked[each.column]) for name, each in drivers.items()})
    weights = panel[weight] if weight else pd.Series(1.0, panel.index)
    used = series.notna().all(axis=1) & panel[model.target].notna() & (weights > 0)
    series, weights, target = series[used], weights[used] / weights[used].mean(), panel[model.target][used]
    sections = series.index.get_level_values("section")

    stated, columns = _design(model, series, groups[used], record, table)
    if model.link == "fractional":
        rows = Observed(columns, target.to_numpy() / model.whole, weights.to_numpy())
        rows, at_edge = _off_the_edges(model, rows, sections)
        found = estimate(partial(estimators.logit_in_two_steps, at_edge), rows)
        mean = special.expit(rows.x @ np.nan_to_num(found.values))
        squares = rows.weights @ ((rows.y - mean) ** 2 / (mean * (1 - mean)))
    else:
        rows = Observed(columns, linked[model.target][used].to_numpy(), weights.to_numpy())
        found = estimate(estimators.least_squares, rows)
        squares = rows.weights @ (rows.y - rows.x @ np.nan_to_num(found.values)) ** 2
    errors = found.errors_from(found.solution.bread * squares / (len(rows.y) - len(found.solution.parameters)))

    coefficients = paired(stated, found.values.tolist(), errors.tolist(), record)
    figures = _robust_errors(model, found, list(stated), series.index)
    figures[f"{model.target}: mean"] = Pair(model.target_mean, float(np.average(target, weights=weights)))
    for driver in model.drivers:
        values = _driver_values(driver, panel[driver.column])[used]
        figures[f"{driver.name}: mean"] = Pair(
            driver.mean, float(np.average(values, weights=weights)), scale=values.std()
        )
        if driver.slopes:
            slopes = _by_section(driver.slopes, sections)
            figures[f"{driver.name}: mean slope"] = Pair(driver.coefficient, float(np.average(slopes, weights=weights)))
    software = "statsmodels GLM" if model.link == "fractional" else "statsmodels WLS"
    return Replica(software, len(rows.y), coefficients, figures)


def _dropped_drivers(model: StressModel, table: Table) -> list[Driver]:
    """Those that were collinear. A row that lacks one was still left out of the fit."""
    drivers = []
    for match in filter(None, map(_DRIVER.fullmatch, recorded(model, "result", "dropped"))):
        if table.find(match[1]):
            shape = {"transform": match[2], "span": int(match[3] or 1), "lag": int(match[4] or 0)}
            drivers.append(Driver.of(column=match[1], **shape, coefficient=0, mean=0, low=0, high=0))
    return drivers


def _cells(sections: Segments, groups: Segments, period: str, columns: Sequence[str], chunk: Chunk) -> list[Array]:
    months = months_of(chunk.required_dates(period))
    return [sections.codes(chunk), groups.codes(chunk), months, *map(chunk.numbers, columns)]


def _read(model: StressModel, table: Table, numbers: list[str], group: str | None) -> tuple[pd.DataFrame, pd.Series]:
    """By section and calendar period: the `numbers`, and the label of the group whose slope a row has."""
    period, columns = table.column(model.period), [table.column(name) for name in numbers]
    sections, groups = (Segments.of(table, each, "the model's", table.count() + 1) for each in (model.section, group))
    for column in columns:
        inherit_missing_codes(model, table, column)
    needs = sections.needs + groups.needs + Needs(columns, [period])
    section, of_group, months, *values = table.gather(partial(_cells, sections, groups, period, columns), needs)
    keys = [np.array(sections.names, object)[section], months // MONTHS_IN[model.frequency]]
    index = pd.MultiIndex.from_arrays(keys, names=["section", "period"])
    if index.has_duplicates:
        raise InputError(
            f"{table.name} has two rows for one section and {model.frequency}. Give the development panel."
        )
    labels = np.array([f"{groups.column}={name}" for name in groups.names], object)[of_group]
    return pd.DataFrame(dict(zip(numbers, values, strict=True)), index), pd.Series(labels, index)


def _on_link(model: StressModel, rates: Floats) -> Floats:
    if model.link == "identity":
        return rates
    least = model.zero_rate or np.nan
    rates = np.where(rates <= 0, least, rates)
    if model.link == "log":
        return np.log(rates)
    return special.logit(np.where(rates >= model.whole, model.whole - least, rates) / model.whole)


def _driver_values(driver: Driver, column: pd.Series) -> pd.Series:
    def earlier(periods: int) -> pd.Series:
        sections, now = (column.index.get_level_values(level) for level in ("section", "period"))
        return column.reindex(pd.MultiIndex.from_arrays([sections, now - periods])).set_axis(column.index)

    if driver.transform == "change":
        return earlier(driver.lag) - earlier(driver.reach)
    if driver.transform == "growth":
        return earlier(driver.lag) / earlier(driver.reach) - 1
    return earlier(driver.lag)


def _by_section(values: dict[str, float], sections: pd.Index) -> Floats:
    """NaN for a section that the model lacks."""
    known = {level_key(name): value for name, value in values.items()}
    return sections.map(lambda name: known.get(level_key(name), np.nan)).to_numpy(float)


def _design(
    model: StressModel, series: pd.DataFrame, groups: pd.Series, record: dict[str, object], table: Table
) -> tuple[dict[str, float], Floats]:
    """The file's coefficient for each column, and the columns: the intercept, the slopes, the dummies."""
    sections = series.index.get_level_values("section")
    varied = sum(groups.nunique() if driver.slopes else 1 for driver in model.drivers)
    check_memory(table, len(series), len(model.sections) + varied)
    (_, of_first), *others = model.sections.items()
    stated, columns = {"intercept": model.intercept + of_first}, [np.ones(len(series))]
    for driver in model.drivers:
        values = series[driver.name].to_numpy()
        if not driver.slopes:
            stated[driver.name] = driver.coefficient
            columns.append(values)
            continue
        slopes = _by_section(driver.slopes, sections)
        for group in groups.unique():
            label, is_member = f"{driver.name}*{group}", (groups == group).to_numpy()
            fitted = number_in(record.get(label), "estimate")
            # The sections of a group share a slope. If one was edited, that one is shown.
            slope = float(slopes[is_member][np.argmax(np.abs(slopes[is_member] - (fitted or 0)))])
            if fitted is not None or slope:
                stated[label] = slope
                columns.append(values * is_member)
    keys = sections.map(level_key)
    for name, dummy in others:
        stated[f"{model.section}={name}"] = dummy - of_first
        columns.append(np.asarray(keys == level_key(name), float))
    return stated, np.column_stack(columns)


def _off_the_edges(model: StressModel, rows: Observed, sections: pd.Index) -> tuple[Observed, Mask]:
    """A section that stays at 0 or 100% has the mean of one period at `zero_rate`, and no say in the slopes."""
    by_section = pd.Series(rows.y).groupby(sections.to_numpy())
    at_edge = ((by_section.transform("max") <= 0) | (by_section.transform("min") >= 1)).to_numpy()
    inward = (model.zero_rate or 0) / model.whole / by_section.transform("size").to_numpy()
    y = np.where(at_edge, np.clip(rows.y, inward, 1 - inward), rows.y)
    return Observed(rows.x, y, np.where(at_edge, _NO_SAY * rows.weights, rows.weights)), at_edge


def _robust_errors(model: StressModel, found: Estimates, labels: list[str], index: pd.MultiIndex) -> dict[str, Pair]:
    """Of the slopes, each with the factor `G/(G − 1) · (N − 1)/(N − K)` for its G sections or periods."""
    sandwich, (size, width) = (found.solution.scores, found.solution.bread), found.solution.scores.shape
    sections, periods = pd.factorize(index.get_level_values("section"))[0], index.get_level_values("period").to_numpy()
    lags = int(recorded_figure(model, "result", "error_lags") or 0)
    kinds = [
        ("clustered error", "cluster_std_error", sections, cov_cluster(sandwich, sections, use_correction=False)),
        (
            "Driscoll-Kraay error",
            "driscoll_kraay_std_error",
            periods,
            cov_nw_groupsum(sandwich, lags, periods - periods.min()),
        ),
    ]
    figures = {}
    for name, key, groups, covariance in kinds:
        count = len(np.unique(groups))
        errors = found.errors_from(covariance * np.divide(count * (size - 1), (count - 1) * (size - width)))
        for label, error in list(zip(labels, errors.tolist(), strict=True))[1 : len(labels) - len(model.sections) + 1]:
            if (fitted := recorded_figure(model, "result", "coefficients", label, key)) is not None:
                figures[f"{label}: {name}"] = Pair(fitted, error)
    return figures
