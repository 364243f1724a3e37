"""`validate compare`: a champion against challengers, on the same rows.

A model beats another if it is better on one count, by more than noise, and not worse on the other. The counts are its
power (the AUC, or for LGD the MSE) and its calibration.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.lgd_tests import MeanGap
from baselcli.model import Model, ModelSource, source_name
from baselcli.results import whole
from baselcli.sample import (
    ACTUAL,
    AnySampleSpec,
    DefaultFlag,
    Sample,
    SampleRows,
    column_of,
    level_of,
    values_in,
    weights_of,
)
from baselcli.specs import Names, Probability, Repeated, option
from baselcli.tables import Chunk, Table
from baselcli.validate.comparison.compare.result import CompareResult, Contender
from baselcli.validate.pd.delong import paired_delong_test
from baselcli.validate.pd.ranking import rank_pds
from baselcli.validate.pipeline.columns import opened_models, prediction_of, scored_rows, warn_of_repeated_accounts
from baselcli.validate.verdicts.level import Gap, LgdLevelSpec, PdLevelSpec, lgd_gap
from baselcli.validate.verdicts.lights import TESTS

CHAMPION = "0"
_LEAST_PD = 1e-6
"""In the log loss, so that one default at a PD of 0 does not decide everything."""

Loss = Callable[[Floats, Floats], Floats]
"""Of predictions, given outcomes."""


class CompareSpec(PdLevelSpec, LgdLevelSpec, AnySampleSpec):
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        (), "A model; the first is the champion. May repeat.", "MODEL"
    )
    score: Names = option((), "Columns of predictions, which follow the models.", "A,B")
    kind: Literal["pd", "lgd"] | None = option(None, "What is predicted. Default: by the models, or by the target.")
    alpha: Probability = TESTS.option(0.05, "Significance level, shared among the challengers.", "P")


def validate_compare(table: Table, spec: CompareSpec) -> CompareResult:
    names = [source_name(each) for each in spec.model] + list(spec.score)
    if len(names) < 2:
        raise InputError("Give at least two contenders, the champion first: --model A --model B, or --score A,B.")
    names = [name if names.count(name) == 1 else f"{name} {place}" for place, name in enumerate(names, 1)]
    models = opened_models(table, spec.model, spec.kind)
    sample = Sample.of(table, spec, models, spec.kind)
    sources: list[Model | str] = [*models, *spec.score]
    predictions = {str(at): prediction_of(table, sample, each) for at, each in enumerate(sources)}
    rows = scored_rows(table, sample, predictions)
    is_pd = isinstance(sample.outcome, DefaultFlag)
    if is_pd:
        warn_of_repeated_accounts(table, sample, spec)
    measure = _pd_contender if is_pd else _lgd_contender
    contenders = [measure(rows, score, name, spec) for score, name in zip(predictions, names, strict=True)]
    winner, conclusion = _conclude(contenders, spec.alpha)
    n = level_of(rows, values_in(CHAMPION), is_pd=is_pd).n
    return CompareResult(n=whole(n), winner=winner, conclusion=conclusion, models=contenders)


def _pd_contender(rows: SampleRows, score: str, name: str, spec: CompareSpec) -> Contender:
    ranking, level = rank_pds(rows, score, buckets=1), level_of(rows, values_in(score), is_pd=True)
    if ranking is None or ranking.auc is None:
        raise InputError(f"{rows.table.name} has only one class, so no model can rank it. Check --target and --event.")
    judged, is_challenger = Gap.of_pd(level, spec.rho).judged(spec), score != CHAMPION
    return Contender(
        model=name,
        auc=ranking.auc,
        ks=ranking.ks,
        top_capture=ranking.top_capture,
        brier=level.squared_gaps / level.n,
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        calibration=judged.light,
        direction=judged.direction,
        test=paired_delong_test(rows, CHAMPION, score) if is_challenger else None,
        log_loss_test=_paired_test(rows, score, _log_loss, "log loss") if is_challenger else None,
    )


def _lgd_contender(rows: SampleRows, score: str, name: str, spec: CompareSpec) -> Contender:
    level = level_of(rows, values_in(score), is_pd=False)
    judged = Gap.of_lgd(lgd_gap(level), level.predicted, spec.year_effect).judged(spec)
    return Contender(
        model=name,
        mse=level.squared_gaps / (level.n - 1) if level.n > 1 else None,
        bias=level.predicted - level.observed,
        mean_predicted=level.predicted,
        mean_actual=level.observed,
        calibration=judged.light,
        direction=judged.direction,
        test=_paired_test(rows, score, _squared_error, "MSE") if score != CHAMPION else None,
    )


def _squared_error(predicted: Floats, actual: Floats) -> Floats:
    return (actual - predicted) ** 2


def _log_loss(pd: Floats, actual: Floats) -> Floats:
    return -np.log(np.maximum(np.where(actual == 1, pd, 1 - pd), _LEAST_PD))


def _gains(loss: Loss, score: str, centre: float, chunk: Chunk) -> Floats:
    actual = column_of(chunk, ACTUAL)
    return loss(column_of(chunk, CHAMPION), actual) - loss(column_of(chunk, score), actual) - centre


class _GainSums(NamedTuple):
    n: float
    total: float
    squares: float


def _gain_sums(loss: Loss, score: str, chunk: Chunk) -> _GainSums:
    gains, weights = _gains(loss, score, 0, chunk), weights_of(chunk)
    return _GainSums(float(weights.sum()), float(weights @ gains), float(weights @ gains**2))


def _paired_test(rows: SampleRows, score: str, loss: Loss, measure: str) -> HypothesisTest:
    sums: _GainSums = rows.sum(partial(_gain_sums, loss, score))
    effect = rows.design_effect(partial(_gains, loss, score, sums.total / sums.n))
    gap = MeanGap.of(sums.n, sums.total, sums.squares, effect)
    return gap.test("Paired t", f"the two models have the same {measure}", two_sided=True)


def _side(test: HypothesisTest | None, level: float) -> int:
    """1 if the challenger is better by more than noise, −1 if the champion is, and otherwise 0."""
    if test is None or test.p_value is None or test.p_value >= level:
        return 0
    return 1 if (test.statistic or 0) > 0 else -1


class _Duel(NamedTuple):
    """Who is better on each count: 1 for the challenger, −1 for the champion, 0 for neither."""

    challenger: Contender
    power: int
    log_loss: int
    """It punishes a wrong level, whether too low or too high."""
    light: int
    """A model that alone is red loses."""

    @classmethod
    def of(cls, champion: Contender, challenger: Contender, level: float) -> "_Duel":
        light = int(champion.calibration == "red") - int(challenger.calibration == "red")
        return cls(challenger, _side(challenger.test, level), _side(challenger.log_loss_test, level), light)

    @property
    def winner(self) -> int:
        """The log loss can only deny a win, or dropping a margin of conservatism would count as one."""
        leader = self.power or self.light
        return 0 if -leader in (self.log_loss, self.light) else leader


def _conclude(models: Sequence[Contender], alpha: float) -> tuple[str | None, str]:
    champion, *challengers = models
    level = alpha / len(challengers)  # Bonferroni: with enough challengers, one would win by luck.
    duels, at_level = [_Duel.of(champion, each, level) for each in challengers], f"at the {100 * level:.3g}% level"
    if better := [duel for duel in duels if duel.winner > 0]:
        best = max(better, key=lambda duel: duel.challenger.auc or -(duel.challenger.mse or 0))
        name, count = best.challenger.model, "" if best.power else " in calibration"
        return name, f"The winner is {name}: it beats the champion{count} by more than noise, {at_level}."
    if all(duel.winner < 0 for duel in duels):
        return champion.model, f"The winner is the champion, {champion.model}, by more than noise {at_level}."
    keep = f"Keep the champion, {champion.model}"
    for duel in duels:
        if duel.power and not duel.winner:
            stronger, other = (duel.challenger, champion) if duel.power > 0 else (champion, duel.challenger)
            return None, (
                f"No winner: {stronger.model} tells loans apart better, but is worse calibrated than {other.model}: it "
                f"predicts {stronger.mean_predicted:.2%} where {stronger.mean_actual:.2%} is observed. {keep}; "
                f"calibrate {stronger.model}, and compare again."
            )
    if any(duel.log_loss for duel in duels):
        return None, f"No winner: the difference in ranking is noise {at_level}, though the levels differ. {keep}."
    return None, f"No winner: the difference is noise {at_level}. {keep}."
