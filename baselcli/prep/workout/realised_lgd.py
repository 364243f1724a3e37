"""Working out one bucket of loans: each default's realised LGD, and a summary that adds up over the buckets."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats
from baselcli.prep.workout.cash_flows import CashFlowStatus, RecoveryWindow, cure_flows, ledger_flows, sum_amounts
from baselcli.prep.workout.checks import (
    ConflictingDefaults,
    DoubtfulCures,
    FlaggedRows,
    FlowsPastCutoff,
    RepeatedFlows,
    StrayFlows,
)
from baselcli.prep.workout.curves import VintageRecoveries, recoveries_by_vintage
from baselcli.prep.workout.dates import NEVER
from baselcli.prep.workout.defaults import Workouts
from baselcli.prep.workout.formulas import LGD_ROUNDING_ERROR, realised_lgd
from baselcli.prep.workout.ledger import Ledger
from baselcli.prep.workout.projection import RecoveryExperience, experience_by_age
from baselcli.tables import NO_MATCH, Bucket, RowValues, Totals, sum_all


class WorkoutValues(NamedTuple):
    """The values that are written for each default, from which the output's columns follow."""

    unbounded_lgd: Floats
    """The realised LGD, before it is held to any range."""
    is_resolved: Array
    last_default_date: Floats
    """The date of the last default that was merged into this one, in days since 1970, or NaN."""
    exposure: Floats
    """The denominator of the LGD."""
    owed: Floats
    """The exposure at default less what has been repaid."""
    current_age: Array
    """The first age, in calendar months, that has not been seen to its end."""
    rate: Floats


class WorkoutSummary(NamedTuple):
    """Everything about a bucket of loans that the result and the notices need. It adds up over the buckets."""

    counts: Totals
    """The numbers of defaults. Only `listed` and `after_as_of` include those that were merged into earlier ones."""
    cash: dict[CashFlowStatus, Totals]
    cures: Totals
    vintages: dict[int, VintageRecoveries]
    experience: dict[int, RecoveryExperience]
    conflicts: set[ConflictingDefaults]
    closed_before_default: FlaggedRows
    stray_flows: StrayFlows
    repeated_flows: RepeatedFlows
    doubtful_cures: DoubtfulCures
    past_cutoff: FlowsPastCutoff


@dataclass(frozen=True)
class WorkoutTask:
    """The task for a bucket of defaults together with the bucket of the same loans' cash flows."""

    window: RecoveryWindow
    merge_within: int | None
    drawings_in_ead: bool
    folder: Path

    def __call__(self, buckets: tuple[Bucket, Bucket]) -> tuple[str, WorkoutSummary]:
        """Return the file that holds the `WorkoutValues`, and the bucket's summary."""
        window = self.window
        defaults_bucket, ledger_bucket = buckets
        listed, loan_ids = Workouts.read(defaults_bucket)
        workouts = listed.merge_repeats(self.merge_within) if self.merge_within else listed
        whole_ledger = Ledger.read(ledger_bucket, loan_ids)
        is_unmatched = whole_ledger.loan == NO_MATCH
        ledger = whole_ledger.take(np.flatnonzero(~is_unmatched))

        # Discount the flows that count, which include the balances at cure.
        cash = ledger_flows(ledger, workouts, window)
        cures = cure_flows(cash, workouts, window)
        used = (cash + cures).used()
        added_exposure = used.present_values(used.drawing, workouts) if self.drawings_in_ead else 0.0
        exposure = workouts.ead + added_exposure
        lgd = realised_lgd(workouts.ead, used.present_values(used.net_recovery, workouts), added_exposure)

        # A workout is resolved once it has ended, or has reached the cutoff.
        has_reached_cutoff = workouts.start.months_later(window.cutoff) <= window.as_of
        is_resolved = has_reached_cutoff | (workouts.end <= window.as_of)

        last_start = workouts.last_merged_start
        values = WorkoutValues(
            unbounded_lgd=lgd,
            is_resolved=is_resolved,
            last_default_date=np.where(last_start == NEVER, np.nan, last_start.astype(float)),
            exposure=exposure,
            owed=np.maximum(workouts.ead - used.repayments(workouts), 0),
            current_age=np.maximum(window.last_whole_ages(workouts) + 1, 0),
            rate=workouts.rate,
        )
        counts = sum_all(
            len(workouts),
            listed=np.ones(len(listed)),
            after_as_of=listed.start.first > window.as_of,
            with_cure_date=workouts.cure.is_given,
            resolved=is_resolved,
            resolved_before_cutoff=is_resolved & ~has_reached_cutoff,
            without_flows=np.bincount(used.workout, minlength=len(workouts)) == 0,
            below_zero=lgd < -LGD_ROUNDING_ERROR,
            above_one=lgd > 1 + LGD_ROUNDING_ERROR,
        )
        cash_totals = {status: sum_amounts(cash, cash.status == status) for status in CashFlowStatus}
        cash_totals[CashFlowStatus.UNKNOWN_LOAN] = sum_amounts(whole_ledger, is_unmatched)
        summary = WorkoutSummary(
            counts=counts,
            cash=cash_totals,
            cures=sum_amounts(cures, cures.status == CashFlowStatus.USED),
            vintages=recoveries_by_vintage(workouts, used, exposure, window),
            experience=experience_by_age(workouts, used, window),
            conflicts=ConflictingDefaults.first_in(listed, loan_ids),
            closed_before_default=FlaggedRows.of(listed.position[listed.closed.last < listed.start.first]),
            stray_flows=StrayFlows.of(whole_ledger.position[is_unmatched], ledger, cash, workouts),
            repeated_flows=RepeatedFlows.of(ledger, cash, workouts),
            doubtful_cures=DoubtfulCures.of(workouts, used, cash.used()),
            past_cutoff=FlowsPastCutoff.of(workouts, cash + cures, exposure, is_resolved),
        )
        return RowValues.write(self.folder, workouts.position, values), summary
