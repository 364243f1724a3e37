"""`validate compare`: a champion against challengers, on the same rows."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from baselcli.errors import InputError
from baselcli.model import Model, ModelSource, bind_to_table, model_types, open_model, source_name
from baselcli.notices import Notice
from baselcli.results import whole
from baselcli.sample import AnySampleSpec, DefaultFlag, Sample, SampleRows, compare_means, values_in
from baselcli.specs import Names, Probability, Repeated, option
from baselcli.tables import Table
from baselcli.validate.backtest.means import lgd_gap, mean_level, mean_squared_error
from baselcli.validate.comparison.compare.paired_tests import log_loss, paired_t_test, squared_error
from baselcli.validate.comparison.compare.result import CompareResult, Contender
from baselcli.validate.comparison.compare.winner import pick_winner
from baselcli.validate.lgd.open_workouts import OpenWorkouts, resolved_flag
from baselcli.validate.pd.defaulted import PerformingLoans
from baselcli.validate.pd.delong import paired_delong_test
from baselcli.validate.pd.grading import Grading
from baselcli.validate.pd.ranking import rank_pds
from baselcli.validate.pipeline.columns import prediction_of
from baselcli.validate.pipeline.scoring import check_defaults, scored_rows, warn_of_repeated_accounts
from baselcli.validate.pipeline.unused_inputs import warn_of_unused_lights
from baselcli.validate.verdicts.level import LevelGap, LgdLevelSpec, PdLevelSpec
from baselcli.validate.verdicts.lights import TESTS

_CHAMPION = "0"
"""Among the scored rows, each model's predictions are named by its position. The champion comes first."""


class CompareSpec(PdLevelSpec, LgdLevelSpec, AnySampleSpec):
    """The options of `validate compare`."""

    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        (), "A model; the first is the champion. May repeat.", "MODEL"
    )
    score: Names = option((), "Columns of predictions, which follow the models.", "A,B")
    kind: Literal["pd", "lgd"] | None = option(None, "What is predicted. Default: by the models, or by the target.")
    include_defaulted: bool = option(False, "Keep the loans that a PD of 1 in --score shows to be in default.")
    alpha: Probability = TESTS.option(0.05, "Significance level, shared among the challengers.", "P")


def validate_compare(table: Table, spec: CompareSpec) -> CompareResult:
    """Test each challenger against the champion, on the rows for which every model has a prediction."""
    names = _contender_names(spec)
    models = _open_models(table, spec)
    sample = Sample.of(table, spec, models, spec.kind)
    sources: list[Model | str] = [*models, *spec.score]
    columns = {str(position): prediction_of(table, sample, source) for position, source in enumerate(sources)}
    rows = scored_rows(table, sample, columns)

    if isinstance(sample.outcome, DefaultFlag):
        warn_of_repeated_accounts(table, sample, spec)
        rows = _performing_loans(rows, stored_pds=list(columns)[len(models) :], spec=spec)
        measure = _pd_contender
    else:
        check_defaults(table, sample, adds_amounts=False)
        resolved = resolved_flag(table, spec.resolved) if spec.include_open else None
        open_workouts = OpenWorkouts.of(table, sample, resolved)
        table.runtime.notices.extend(open_workouts.warnings())
        measure = partial(_lgd_contender, is_mostly_open=open_workouts.prevent_assessment)
    contenders = [measure(rows, score, name, spec) for score, name in zip(columns, names, strict=True)]
    warn_of_unused_lights(table, spec, ["p"])
    winner, conclusion = pick_winner(contenders, spec.alpha)
    return CompareResult(n=whole(rows.totals().n), winner=winner, conclusion=conclusion, models=contenders)


def _contender_names(spec: CompareSpec) -> list[str]:
    """Name each model by its file or column. Names that are the same get their position added."""
    names = [source_name(source) for source in spec.model] + list(spec.score)
    if len(names) < 2:
        raise InputError("Give at least two contenders, the champion first: --model A --model B, or --score A,B.")
    return [name if names.count(name) == 1 else f"{name} {position}" for position, name in enumerate(names, 1)]


def _open_models(table: Table, spec: CompareSpec) -> list[Model]:
    """Open the models, which must all be of the kind of the first, and bind them to the table."""
    models: list[Model] = []
    for source in spec.model:
        if source is not None:
            kind = models[0].kind if models else spec.kind
            models.append(bind_to_table(open_model(source, table.runtime, *model_types(kind)), table))
    return models


def _performing_loans(rows: SampleRows, stored_pds: list[str], spec: CompareSpec) -> SampleRows:
    """Leave out the loans that a PD of 1 in any of the table's own columns marks as in default already."""
    performing = rows
    notices: list[Notice] = []
    for column in stored_pds:
        loans = PerformingLoans.of(performing, Grading(names=[], columns={}), column)
        performing = loans.rows
        notices += loans.notices
    if not notices or spec.include_defaulted:
        return rows
    rows.table.runtime.notices.extend(notices)
    return performing


def _pd_contender(rows: SampleRows, score: str, name: str, spec: CompareSpec) -> Contender:
    """Measure the PDs in the column `score`, and test them against the champion's."""
    ranking = rank_pds(rows, score)
    if ranking is None or ranking.auc is None:
        raise InputError(f"{rows.table.name} has only one class, so no model can rank it. Check --target and --event.")
    level = compare_means(rows, values_in(score), is_pd=True)
    calibration = LevelGap.of_default_rate(level, spec.rho).judge(spec)
    is_challenger = score != _CHAMPION
    return Contender(
        model=name,
        auc=ranking.auc,
        ks=ranking.ks,
        top_capture=ranking.top_capture,
        brier=level.squared_gaps / level.n,
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        calibration=calibration.light,
        direction=calibration.direction,
        test=paired_delong_test(rows, _CHAMPION, score) if is_challenger else None,
        log_loss_test=paired_t_test(rows, _CHAMPION, score, log_loss, "log loss") if is_challenger else None,
    )


def _lgd_contender(rows: SampleRows, score: str, name: str, spec: CompareSpec, *, is_mostly_open: bool) -> Contender:
    """Measure the LGDs in the column `score`, and test them against the champion's."""
    level = mean_level(rows, score)
    gap = lgd_gap(level, spec)
    if is_mostly_open and gap.observed <= gap.predicted:
        gap = replace(gap, p_values=None)  # The finished workouts understate the LGD, so only too low can be told.
    calibration = gap.judge(spec)
    is_challenger = score != _CHAMPION
    return Contender(
        model=name,
        mse=mean_squared_error(level),
        bias=level.predicted - level.observed,
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        calibration=calibration.light,
        direction=calibration.direction,
        test=paired_t_test(rows, _CHAMPION, score, squared_error, "MSE") if is_challenger else None,
    )
