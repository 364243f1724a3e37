"""What looks wrong in the defaults or in the ledger, and what makes the mean LGD mislead.

Each class holds the evidence of one bucket of loans, adds up over the buckets, and then reports on the whole.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.notices import Notice, note, warning
from baselcli.prep.workout.cash_flows import CashFlows, CashFlowStatus
from baselcli.prep.workout.defaults import Workouts
from baselcli.prep.workout.ledger import Ledger
from baselcli.tables import Table, Totals, add_months, months_of

MATERIAL_LGD = 0.01
"""Anything that moves the mean LGD by more than this draws a warning."""
_NEARLY_ALL = 0.9
_MAX_LINES_SHOWN = 2


class FlaggedRows(NamedTuple):
    """The number of a table's rows that have some fault, and the positions of the first few in each bucket."""

    n: int
    positions: set[int]

    @classmethod
    def of(cls, positions: Integers) -> "FlaggedRows":
        return cls(len(positions), set(np.sort(positions)[:_MAX_LINES_SHOWN].tolist()))

    def first_line(self, table: Table) -> str:
        return table.locate(min(self.positions))

    def first_lines(self, table: Table) -> str:
        lines = listed([table.locate(position) for position in sorted(self.positions)[:_MAX_LINES_SHOWN]])
        return f"{lines}, ..." if self.n > _MAX_LINES_SHOWN else lines


class ConflictingDefaults(NamedTuple):
    """Two defaults of one loan that cannot both be right. Duplicates sort first, and then the earliest lines."""

    is_before_cure: bool
    """Whether the later default comes before the cure of the earlier one. Otherwise the two are duplicates."""
    position: int
    earlier_position: int
    loan: str

    @classmethod
    def first_in(cls, workouts: Workouts, loan_ids: pa.Array) -> "set[ConflictingDefaults]":
        """Return a bucket's first conflict, if it has one.

        Two defaults are duplicates if their dates overlap, as a month does with a day in it. They need not be equal.
        """
        earlier_rows = np.flatnonzero(workouts.defaults_again)
        earlier = workouts.take(earlier_rows)
        later = workouts.take(earlier_rows + 1)
        is_duplicate = later.start.first <= earlier.start.last
        has_duplicate = bool(is_duplicate.any())
        conflicts = is_duplicate if has_duplicate else earlier.cure.is_given & (later.start.last < earlier.cure.first)
        if not conflicts.any():
            return set()
        pair = np.flatnonzero(conflicts)[np.argmin(later.position[conflicts])]
        conflict = cls(
            is_before_cure=not has_duplicate,
            position=int(later.position[pair]),
            earlier_position=int(earlier.position[pair]),
            loan=loan_ids[earlier.loan[pair]].as_py(),
        )
        return {conflict}

    def error(self, table: Table) -> InputError:
        subject = f"{table.locate(self.position)}: the default of {quoted(self.loan)}"
        earlier_line = table.locate(self.earlier_position)
        if self.is_before_cure:
            return InputError(
                f"{subject} comes before the cure of its earlier one at {earlier_line}. "
                "Fix the dates, or keep one of the rows."
            )
        return InputError(f"{subject} is a duplicate of {earlier_line}. Keep one row a loan and default date.")


class StrayFlows(NamedTuple):
    """The ledger's rows that belong to no workout: those for unknown loans, and those before their loan's default."""

    unmatched: FlaggedRows
    early: FlaggedRows
    early_in_month_of_default: int
    early_share_of_exposure: float
    """The sum of the early flows, whatever their sign, each as a share of its default's exposure."""

    @classmethod
    def of(cls, unmatched_positions: Integers, ledger: Ledger, cash: CashFlows, workouts: Workouts) -> "StrayFlows":
        """Collect the evidence of one bucket. `cash` has the flows of `ledger`, in the same order."""
        is_early = cash.status == CashFlowStatus.BEFORE_DEFAULT
        early = cash.where(is_early)
        is_same_month = months_of(ledger.dates.last[is_early]) == months_of(workouts.start.first[early.workout])
        return cls(
            unmatched=FlaggedRows.of(unmatched_positions),
            early=FlaggedRows.of(ledger.position[is_early]),
            early_in_month_of_default=int(is_same_month.sum()),
            early_share_of_exposure=float((np.abs(early.net_recovery) / workouts.ead[early.workout]).sum()),
        )

    def unmatched_notices(self, defaults: Table, ledger: Table, recovery: float) -> list[Notice]:
        """Warn of the flows for unknown loans, whose recoveries add up to `recovery`."""
        if not self.unmatched.n:
            return []
        text = (
            f"Left out {counted(self.unmatched.n, 'cash flow')} for loans that are not in {defaults.name}, with "
            f"recoveries of {recovery:,.2f}; the first is at {self.unmatched.first_line(ledger)}."
        )
        return [warning("cash_flows_for_unknown_loans", text)]

    def early_notices(self, ledger: Table, workout_count: int) -> list[Notice]:
        """Account for the flows before a default, with a warning if they would move the mean LGD."""
        if not self.early.n:
            return []
        advice = "Check the dates, or leave out ordinary payments."
        if self.early_in_month_of_default > self.early.n / 2:
            advice = "Most are in its month: if the exposure is from before them, write the dates as months."
        text = (
            f"Left out {counted(self.early.n, 'cash flow')} dated before the default; the first is at "
            f"{self.early.first_line(ledger)}. {advice}"
        )
        if self.early_share_of_exposure / workout_count > MATERIAL_LGD:
            return [warning("large_cash_flows_before_default", text)]
        return [note("cash_flows_before_default", text)]


class RepeatedFlows(NamedTuple):
    """The counted flows that repeat an earlier row of the ledger, as when an extract was loaded twice."""

    rows: FlaggedRows
    recovery: float
    workouts_moved: int
    """The number of workouts in which the repeats are a material share of the exposure."""

    @classmethod
    def of(cls, ledger: Ledger, cash: CashFlows, workouts: Workouts) -> "RepeatedFlows":
        """Collect the evidence of one bucket. `cash` has the flows of `ledger`, in the same order."""
        is_repeat = ledger.repeats_earlier_row() & (cash.status == CashFlowStatus.USED) & (cash.net_recovery != 0)
        repeats = cash.where(is_repeat)
        amounts = np.bincount(repeats.workout, np.abs(repeats.net_recovery), len(workouts))
        return cls(
            rows=FlaggedRows.of(ledger.position[is_repeat]),
            recovery=float(repeats.recovery.sum()),
            workouts_moved=int((amounts > MATERIAL_LGD * workouts.ead).sum()),
        )

    def notices(self, ledger: Table) -> list[Notice]:
        if not self.rows.n:
            return []
        text = (
            f"Counted again: {counted(self.rows.n, 'cash flow')} with the loan, date and amounts of an earlier row, "
            f"and recoveries of {self.recovery:,.2f}; the first is at {self.rows.first_line(ledger)}. "
            "Remove the copies, or tell separate payments apart in a column transaction_id."
        )
        if self.workouts_moved:
            return [warning("large_repeated_cash_flows", text)]
        return [note("repeated_cash_flows", text)]


def ledger_notices(
    defaults: Table,
    ledger: Table,
    totals: Mapping[CashFlowStatus, Totals],
    strays: StrayFlows,
    *,
    workout_count: int,
    has_cures: bool,
) -> list[Notice]:
    """Report a ledger of which nothing counts, whose amounts have the wrong sign, or which has stray flows."""
    notices = []
    used = totals[CashFlowStatus.USED]
    if not used.n:
        exception = " but for cures" if has_cures else ""
        text = f"No cash flow of {ledger.name} counts, so every LGD is 1{exception}."
        notices.append(warning("no_cash_flows_used", text))
    notices += strays.unmatched_notices(defaults, ledger, totals[CashFlowStatus.UNKNOWN_LOAN].recovery)
    if min(used.recovery, used.cost, used.drawing) < 0:
        text = (
            "Recoveries, costs or drawings add up to less than 0. "
            "Each must be written as a positive amount; change the sign with `prep convert --derive`."
        )
        notices.append(warning("negative_cash_flows", text))
    return notices + strays.early_notices(ledger, workout_count)


class DoubtfulCures(NamedTuple):
    """The defaults whose cure seems to be missing, or to be counted twice."""

    missing: FlaggedRows
    """The defaults that are followed by another, though they were neither cured, closed nor repaid."""
    recovered_twice: FlaggedRows
    """The cures that also appear in the ledger. Some ledgers book a cure as a payment of the whole balance."""

    @classmethod
    def of(cls, workouts: Workouts, used: CashFlows, used_cash: CashFlows) -> "DoubtfulCures":
        """Collect the evidence of one bucket. `used` has all counted flows, and `used_cash` those of the ledger."""
        recovered = np.bincount(used.workout, used.recovery, len(workouts))
        is_missing = workouts.defaults_again & ~workouts.cure.is_given & ~workouts.closed.is_given
        is_missing &= recovered < (1 - MATERIAL_LGD) * workouts.ead

        both_repaid_and_owed = np.minimum(used_cash.repayments(workouts), workouts.cure_balance)
        is_twice = workouts.cure.is_given & (both_repaid_and_owed > _NEARLY_ALL * workouts.ead)
        return cls(FlaggedRows.of(workouts.position[is_missing]), FlaggedRows.of(workouts.position[is_twice]))

    def notices(self, defaults: Table) -> list[Notice]:
        notices = []
        if self.missing.n:
            text = (
                f"The loan defaults again after {counted(self.missing.n, 'default')} with no cure "
                f"({self.missing.first_lines(defaults)}), so what was still owed counts as lost. "
                "Pass --cured COL, or --merge-within MONTHS."
            )
            notices.append(warning("repeat_default_without_cure", text))
        if self.recovered_twice.n:
            text = (
                f"Nearly all the exposure is both repaid and still owed at {counted(self.recovered_twice.n, 'cure')} "
                f"({self.recovered_twice.first_lines(defaults)}), so it is recovered twice. "
                "If the ledger books cures as cash, pass --cured COL without --cure-balance."
            )
            notices.append(warning("cure_recovered_twice", text))
        return notices


class FlowsPastCutoff(NamedTuple):
    """The cash flows and cures that are known by the as-of date, but that the cutoff discards."""

    n: int
    recovery: float
    share_of_exposure: float
    """Their present value over the exposure, summed over the resolved workouts."""
    cutoffs_needed: set[int]
    """For each bucket, the shortest cutoff that would count all of its flows."""

    @classmethod
    def of(cls, workouts: Workouts, flows: CashFlows, exposure: Floats, is_resolved: Mask) -> "FlowsPastCutoff":
        late = flows.where((flows.status == CashFlowStatus.PAST_CUTOFF) & flows.is_known_by_as_of)
        start = workouts.start.first[late.workout]
        cutoff_needed = int(late.age.max(initial=0))
        # An age counts calendar months, while the cutoff runs to the same day of the month.
        if (late.days > (add_months(start, cutoff_needed) - start).astype(float)).any():
            cutoff_needed += 1
        shares = late.present_values(late.net_recovery, workouts) / exposure
        return cls(len(late.workout), float(late.recovery.sum()), float(shares[is_resolved].sum()), {cutoff_needed})

    def notices(self, resolved_count: int, cutoff: int) -> list[Notice]:
        effect_on_lgd = self.share_of_exposure / max(resolved_count, 1)
        if abs(effect_on_lgd) > MATERIAL_LGD:
            direction = "lower" if effect_on_lgd > 0 else "raise"
            text = (
                f"The cutoff of {counted(cutoff, 'month')} discards {counted(self.n, 'cash flow')} with recoveries of "
                f"{self.recovery:,.2f}, which would {direction} the mean LGD by {100 * abs(effect_on_lgd):.1f} points. "
                f"Pass --cutoff {max(self.cutoffs_needed)} to count them all."
            )
            return [warning("cash_flows_past_cutoff", text)]
        return []


def resolution_bias_notices(resolved_lgd: float, projected_lgd: float, *, is_projecting: bool) -> list[Notice]:
    """Report a biased mean LGD, in a book whose recent defaults are resolved only if they ended quickly."""
    if abs(resolved_lgd - projected_lgd) > MATERIAL_LGD:
        text = (
            "The resolved workouts are a biased sample, as recent defaults are among them only if they ended quickly: "
            f"their mean LGD is {resolved_lgd:.1%}, and {projected_lgd:.1%} with the open ones projected."
        )
        if is_projecting:
            return [note("resolution_bias_projected", f"{text} Model projected_lgd, over all workouts.")]
        return [warning("resolution_bias", f"{text} Pass --project-open.")]
    return []
