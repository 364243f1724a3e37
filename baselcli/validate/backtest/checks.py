"""The checks of level, downturn and ranking that are the same for LGD and for EAD."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from baselcli.errors import counted
from baselcli.formulas.pd_tests import decline_test
from baselcli.notices import Notice, note
from baselcli.results import HypothesisTest
from baselcli.sample import MeanComparison, SampleRows
from baselcli.validate.backtest.means import back_test, downturn_level, mean_gap
from baselcli.validate.backtest.ranking import MIN_ROWS_TO_JUDGE, RankMeasures
from baselcli.validate.pipeline.checks import CheckOutcome
from baselcli.validate.pipeline.scoring import SampleSegment
from baselcli.validate.verdicts.downturn import DownturnGap
from baselcli.validate.verdicts.findings import Finding, amber_or_red, findings_if_rejected
from baselcli.validate.verdicts.inversions import pool_inversions
from baselcli.validate.verdicts.level import GapPValues, LevelGap, LevelWords, SidesSpec
from baselcli.validate.verdicts.lights import LightsSpec, cap_by_verdict, worst_light
from baselcli.validate.verdicts.ranking import ranking_not_assessed


class RankingWords(NamedTuple):
    """What a finding on the ranking calls one row, the predictions and the outcomes."""

    row: str
    predictions: str
    outcomes: str


def check_overall_level(
    overall: LevelGap, others: Sequence[LevelGap], tests: Mapping[str, HypothesisTest], spec: SidesSpec
) -> CheckOutcome:
    """Judge the overall gap and some other views of it, which share the significance level, and light their tests.

    The overall gap always gives a finding. The others give one only if they are amber or red.
    """
    count = 1 + len(others)
    findings = [overall.judge(spec, count), *amber_or_red(gap.judge(spec, count) for gap in others)]
    cap = cap_by_verdict(worst_light(finding.light for finding in findings), is_long_run=overall.is_long_run)
    all_tests = {**tests, **overall.tests_over_years()}
    return CheckOutcome({key: spec.with_light(test, cap) for key, test in all_tests.items()}, findings)


def check_downturn(downturn: MeanComparison | None, words: LevelWords, null: str, spec: LightsSpec) -> CheckOutcome:
    """Back-test the downturn estimate on the whole sample, if there is one."""
    if downturn is None:
        return CheckOutcome()
    test = spec.with_light(back_test(downturn, "Back-test t, downturn", null))
    gap = _downturn_gap(downturn, 0, words)
    return CheckOutcome({"downturn_back_test": test}, amber_or_red([gap.judge(spec)] if gap else []))


def period_downturn_gap(
    segment: SampleSegment, rows: SampleRows, year_spread: float, words: LevelWords
) -> DownturnGap | None:
    """Set the downturn estimate against the outcomes in `rows`, if they are those of a period and are enough."""
    downturn = downturn_level(rows) if segment.is_period else None
    return _downturn_gap(downturn, year_spread, words) if downturn and downturn.n >= MIN_ROWS_TO_JUDGE else None


def _downturn_gap(downturn: MeanComparison, year_spread: float, words: LevelWords) -> DownturnGap | None:
    shortfall = mean_gap(downturn)
    if shortfall.std_error is None:
        return None
    p_values = GapPValues(shortfall.upper_tail() or 0.0, shortfall.upper_tail(year_spread) or 0.0)
    return DownturnGap(words, downturn.predicted, downturn.observed, p_values)


def check_pool_order(
    ranks: RankMeasures, buckets: Mapping[str, MeanComparison], words: LevelWords, spec: LightsSpec
) -> CheckOutcome:
    """Look for inversions among the buckets, if the model has a few pools and not a prediction for each loan."""
    return CheckOutcome(findings=pool_inversions(buckets, words.outcome, spec) if ranks.has_few_pools else [])


def check_gauc(ranks: RankMeasures, initial_gauc: float | None, words: RankingWords, spec: LightsSpec) -> CheckOutcome:
    """Judge the generalised AUC, and test whether it has fallen from its value at development."""
    gauc = ranks.gauc.value if ranks.gauc else None
    std_error = ranks.gauc.std_error if ranks.gauc else None
    decline = spec.with_light(decline_test("gAUC", initial_gauc, gauc, std_error))
    findings = [
        _ranking_finding(ranks, words, spec),
        *findings_if_rejected(decline, "The generalised AUC has fallen since development", "ranking_decline"),
    ]
    return CheckOutcome({"gauc_decline": decline}, findings)


def _ranking_finding(ranks: RankMeasures, words: RankingWords, spec: LightsSpec) -> Finding:
    if ranks.auc_to_judge:
        return ranks.auc_to_judge.judge(spec)
    if ranks.n < MIN_ROWS_TO_JUDGE:
        return ranking_not_assessed(f"the sample has {counted(ranks.n, words.row)}")
    constant = words.predictions if ranks.outcomes_vary else words.outcomes
    return ranking_not_assessed(f"the {constant} do not vary")


def crowding_notices(ranks: RankMeasures, predictions: str) -> list[Notice]:
    """Say so if the ranking is judged by deciles. `predictions` is what the note calls them."""
    if not ranks.gauc_by_decile:
        return []
    text = f"The {predictions} crowd into one of the ECB's segments, so their ranking is judged by deciles."
    return [note("gauc_by_decile", text)]
