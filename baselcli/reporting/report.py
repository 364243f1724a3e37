"""`report`: everything that a validator hands in about one model."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from baselcli.errors import InputError
from baselcli.model.outcomes import LossSpec
from baselcli.model.schema import Model, ModelFile
from baselcli.model.storage import (
    ModelSource,
    bound,
    model_text,
    open_any_model,
    outcome_options,
    recorded,
    source_name,
)
from baselcli.model.stress_schema import StressModel
from baselcli.model.terms import LevelTerm
from baselcli.prep.panel_grid import Panel
from baselcli.prep.profile import ProfileResult, ProfileSpec, profile
from baselcli.reporting import development, sensitivity
from baselcli.results import NOT_IN_JSON, Block, Chart, Facts, Paragraph, Result, formatted
from baselcli.specs import Share, Text, option
from baselcli.stress.fitting import fit_chart
from baselcli.stress.projection import Projection, long_run_factor
from baselcli.tables.table import Table
from baselcli.validate.lgd import ValidateLgdSpec, validate_lgd
from baselcli.validate.lights import LightsSpec, worst
from baselcli.validate.pd import ValidatePdSpec, validate_pd
from baselcli.version import __version__


class ReportSpec(LossSpec, LightsSpec):
    target: Text | None = option(None, "Column of the outcome. Default: the model's.", "COL")
    event: Text | None = option(None, "The target's value for a default. Default: the model's.", "VALUE")
    weight: Text | None = option(None, "Column of weights. Default: the model's, if the data has it.", "COL")
    by: Text | None = option(None, "Repeat the main figures for each segment or period in this column.", "COL")
    initial_gauc: Share | None = option(None, "For LGD: the development generalised AUC to test against.", "GAUC")
    title: Text | None = option(None, "The report's title.", "TEXT")


@dataclass(frozen=True)
class _Findings:
    verdict: str | None
    reasons: list[str]
    headline: dict[str, str]
    blocks: list[Block]
    remarks: Result


@dataclass(frozen=True, kw_only=True)
class ReportResult(Result):
    """`reasons` are the amber and red findings behind the verdict. `is_development_sample` is None if it is unknown."""

    title: str
    verdict: str | None
    reasons: list[str]
    is_development_sample: bool | None
    sample: str
    headline: dict[str, str] = field(metadata=NOT_IN_JSON)
    sections: list[tuple[str, Sequence[Block]]] = field(metadata=NOT_IN_JSON, repr=False)
    commands: list[str]

    def describe(self) -> list[Block]:
        facts = Facts(
            self.title,
            [*((label, value, "text") for label, value in self.headline.items()), ("Verdict", self.verdict, "text")],
        )
        return [facts, Paragraph(" ".join([*self.reasons, self.sample]))]


def _validate(model: Model, table: Table, spec: ReportSpec, fitted_here: bool) -> _Findings:
    options = (
        spec.model_dump(exclude={"title"}, exclude_defaults=True)
        | outcome_options(model, table, spec)
        | {"model": model}
    )
    if "target" not in options:
        raise InputError(
            "Name the outcome with --target COL: "
            f"{table.name} lacks the column that the model was fitted on, or none is recorded."
        )
    if "weight" not in options and (weight := table.find(str(recorded(model, "spec").get("weight", "")))):
        options["weight"] = weight
    if model.kind == "pd":
        pd = validate_pd(table, ValidatePdSpec.of(**options, hl_df="g-2" if fitted_here else "g"))
        figures = {
            "Defaults": formatted(pd.defaults, "count"),
            "Default rate": formatted(pd.default_rate, "percent"),
            "Mean PD": formatted(pd.mean_pd, "percent"),
        }
        figures |= {"AUC": formatted(pd.auc, "ratio"), "K-S": formatted(pd.ks, "ks")}
        result, ranking, lights = pd, ("AUC", pd.auc, pd.auc_light), [each.light for each in pd.grades]
    else:
        result = lgd = validate_lgd(table, ValidateLgdSpec.of(**options))  # type: ignore[assignment]
        figures = {
            "Mean actual": formatted(lgd.mean_actual, "percent"),
            "Mean predicted": formatted(lgd.mean_predicted, "percent"),
        }
        figures |= {"RMSE": formatted(lgd.rmse, "percent"), "Generalised AUC": formatted(lgd.gauc, "ratio")}
        lights = [each.light for each in lgd.buckets]
        ranking = ("generalised AUC", lgd.gauc, spec.colour("gauc", lgd.gauc))
    reasons = [f"The {ranking[0]} of {ranking[1]:.3f} is {ranking[2]}."] if ranking[2] in ("amber", "red") else []
    reasons += [
        f"The {t.name} test is {t.light} (p {formatted(t.p_value, 'p_value')}): it rejects that {t.null}."
        for t in result.tests.values()
        if t.light in ("amber", "red")
    ]
    if red := lights.count("red"):
        table.runtime.warn(
            f"The prediction is too low in {red} of {len(lights)} grades or buckets (red); see Validation."
        )
    blocks = sorted(result.describe(), key=lambda block: (not isinstance(block, Facts), not isinstance(block, Chart)))
    return _Findings(result.verdict, reasons, {"Rows": formatted(result.n, "count")} | figures, blocks, result)


def _check_stress(model: StressModel, table: Table) -> _Findings:
    """The paper's own criteria: signs that make sense, and |t| above 2."""
    panel = Panel.read(table, model.section, model.period, [model.target, *model.driver_columns], model.frequency)
    actual, fitted = panel.columns[model.target], Projection(model, panel.sections).fitted(panel.columns)
    if not (known := ~np.isnan(actual + fitted)).any():
        raise InputError(f"No row of {table.name} has the target and every driver with its lag.")
    errors, spread = (fitted - actual)[known], actual[known].var()
    figures = {
        "Rows": formatted(known.sum(), "count"),
        "Sections": str(len(panel.sections)),
        "RMSE": formatted(np.sqrt((errors**2).mean())),
    }
    figures |= {
        "Mean error": formatted(round(errors.mean(), 10)),
        "R² on this data": formatted(1 - (errors**2).mean() / spread if spread else None, "ratio"),
    }
    coefficients = development.recorded_coefficients(model)
    marks = [
        (f"{name} has the wrong sign.", "red")
        if each.mark == "wrong sign"
        else (f"{name} is weak: |t| is under 2.", "amber")
        for name, each in coefficients.items()
        if each.mark
    ]
    marks += [("The target's own lags add up to 1 or more.", "red")] * bool(np.isnan(long_run_factor(model)))
    test = recorded(model, "result").get("back_test")
    test = test if isinstance(test, dict) and all(isinstance(value, int | float) for value in test.values()) else {}
    marks += [("In the back-test, repeating the last value did better than the model.", "amber")] * (
        test.get("rmse", 0) > test.get("naive_rmse", 0)
    )
    blocks: list[Block] = [
        Facts("One period ahead, on this data", [(label, value, "text") for label, value in figures.items()]),
        Facts.of_known(
            "Back-test at development",
            [
                ("Periods", test.get("periods"), "count"),
                ("RMSE", test.get("rmse"), "number"),
                ("RMSE of repeating the last value", test.get("naive_rmse"), "number"),
            ],
        ),
        fit_chart(model, panel.labels(), actual, fitted),
    ]
    return _Findings(
        worst(["green" if coefficients else None, *(light for _, light in marks)]),
        [text for text, _ in marks],
        figures,
        blocks,
        Result(),
    )


def _profile(model: Model | StressModel, table: Table, spec: ReportSpec) -> ProfileResult:
    if isinstance(model, StressModel):
        return profile(
            table,
            ProfileSpec.of(
                target=model.target,
                features=[model.target, *model.driver_columns],
                section=model.section,
                period=model.period,
            ),
        )
    options, levels = (
        outcome_options(model, table, spec),
        [term.column for term in model.all_terms if isinstance(term, LevelTerm)],
    )
    return profile(
        table,
        ProfileSpec.of(
            target=options["target"], event=options.get("event"), features=model.columns, categorical=levels
        ),
    )


def report(source: ModelSource, table: Table, spec: ReportSpec) -> ReportResult:
    stored, name = open_any_model(source, table.runtime), source_name(source)
    model = bound(stored, table) if isinstance(stored, Model) else stored
    fingerprint, fitted_on = table.fingerprint(), recorded(model, "data")
    is_development = fingerprint == fitted_on["sha256"] if "sha256" in fitted_on else None
    sample = {
        True: "This data is the development sample, so the figures overstate how well the model predicts.",
        False: "This data is not the development sample: its fingerprint differs. "
        "That does not show that they share no rows.",
        None: "The model records no development sample, so it is not known whether this data is it.",
    }[is_development]
    findings = (
        _validate(model, table, spec, bool(is_development)) if isinstance(model, Model) else _check_stress(model, table)
    )
    described = _profile(model, table, spec)
    model_bytes = model_text(source).encode() if isinstance(source, ModelFile) else Path(source).read_bytes()
    facts = [
        ("Data", table.name),
        ("Rows", formatted(described.n, "count")),
        ("SHA-256 of the data", fingerprint),
        ("Model file", name),
        ("SHA-256 of the model file", hashlib.sha256(model_bytes).hexdigest()),
        ("Development rows", fitted_on.get("rows") and formatted(fitted_on["rows"], "count")),
        ("SHA-256 of the development sample", fitted_on.get("sha256")),
        ("Made with", f"baselcli {__version__}"),
    ]
    charts = (
        sensitivity.model_charts(model, described.columns)
        if isinstance(model, Model)
        else sensitivity.driver_charts(model)
    )
    result = table.runtime.with_remarks(findings.remarks)
    sections: list[tuple[str, Sequence[Block]]] = [
        (
            "Data and fingerprints",
            [Facts.of_known("", [(label, value, "text") for label, value in facts]), *map(Paragraph, result.notes)],
        ),
        ("Profile of the model's features", described.describe()[1:]),
        ("Development", development.development_blocks(model)),
        ("The model as applied", development.applied_blocks(model) if isinstance(model, Model) else []),
        (
            "Sensitivity",
            [
                Paragraph(
                    "Each feature moves alone, with other numbers at their means and other levels at the most frequent."
                ),
                *charts,
            ],
        ),
        ("Validation", findings.blocks),
    ]
    edited = [
        "The model's coefficients differ from those that its fit recorded: the file has been edited."
    ] * development.was_edited(model)
    from_fit = [f"At development: {warning}" for warning in development.recorded_remarks(model, "warnings")]
    wrong = [
        term
        for term, each in development.recorded_coefficients(model).items()
        if getattr(each, "sign", None) == "wrong sign"
    ]
    commands = development.fit_commands(stored, table.name if is_development else "DEVELOPMENT_DATA", name)
    commands.append(
        development.command_line(
            ["report", name, table.name], spec.stated() | table.reading.stated() | {"output": "report.html"}
        )
    )
    return ReportResult(
        title=spec.title
        or f"{'Stress' if model.kind == 'stress' else model.kind.upper()} model report: {Path(name).name}",
        verdict=worst([findings.verdict, "amber" if wrong else None]),
        reasons=findings.reasons + [f"{term} has the wrong sign." for term in wrong],
        is_development_sample=is_development,
        sample=sample,
        headline=findings.headline,
        sections=[section for section in sections if section[1]],
        commands=commands,
        notes=result.notes,
        warnings=(*edited, *result.warnings, *described.warnings, *from_fit),
    )
