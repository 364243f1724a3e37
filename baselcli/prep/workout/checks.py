"""What looks wrong in a ledger, and what makes the mean LGD of the resolved workouts mislead."""

from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.prep.workout.dates import NEVER
from baselcli.prep.workout.defaults import Cases, Marked
from baselcli.prep.workout.ledger import Fate, Flows, Ledger, Total
from baselcli.tables import Table, add_months, months_of

MATERIAL_LGD = 0.01
"""What moves the mean LGD by more than this draws a warning."""
_NEARLY_ALL = 0.9


class LedgerFindings(NamedTuple):
    """Like the other findings here, it adds up over buckets of loans."""

    unmatched: Marked
    early: Marked
    early_in_same_month: int
    early_share_of_exposure: float

    @classmethod
    def of(cls, unmatched: Integers, ledger: Ledger, flows: Flows, cases: Cases) -> "LedgerFindings":
        """`unmatched` are positions. `flows` are the ledger's own, in its order."""
        is_early = flows.fate == Fate.BEFORE_DEFAULT
        early = flows.where(is_early)
        in_same_month = months_of(ledger.dates.last[is_early]) == months_of(cases.start.first[early.case])
        return cls(
            unmatched=Marked.of(unmatched),
            early=Marked.of(ledger.position[is_early]),
            early_in_same_month=int(in_same_month.sum()),
            early_share_of_exposure=float((np.abs(early.net) / cases.ead[early.case]).sum()),
        )

    def report(self, defaults: Table, table: Table, totals: dict[Fate, Total], cases: int, has_cures: bool) -> None:
        runtime, used = table.runtime, totals[Fate.USED]
        if not used.n:
            but_for_cures = " but for cures" if has_cures else ""
            runtime.warn(f"No cash flow of {table.name} counts, so every LGD is 1{but_for_cures}.")
        if self.unmatched.n:
            runtime.warn(
                f"Left out {counted(self.unmatched.n, 'cash flow')} for loans that are not in {defaults.name}, with "
                f"recoveries of {totals[Fate.UNKNOWN_LOAN].recovery:,.2f}; the first is at "
                f"{self.unmatched.first_line(table)}."
            )
        if min(used.recovery, used.cost, used.drawing) < 0:
            runtime.warn(
                "Recoveries, costs or drawings add up to less than 0. All are read as positive amounts; "
                "check their sign."
            )
        if self.early.n:
            advice = "Check the dates, or leave out ordinary payments."
            if self.early_in_same_month > self.early.n / 2:
                advice = "Most are in its month: if the exposure is from before them, write the dates as months."
            remark = runtime.warn if self.early_share_of_exposure / cases > MATERIAL_LGD else runtime.note
            remark(
                f"Left out {counted(self.early.n, 'cash flow')} dated before the default; the first is at "
                f"{self.early.first_line(table)}. {advice}"
            )


class CaseFindings(NamedTuple):
    unexplained_repeats: Marked
    recovered_twice: Marked
    """Some ledgers book a cure as a payment of the whole balance."""

    @classmethod
    def of(cls, cases: Cases, used: Flows, used_cash: Flows) -> "CaseFindings":
        is_unexplained = cases.has_next & (cases.cure.first == NEVER) & (cases.closed.first == NEVER)
        is_unexplained &= np.bincount(used.case, used.recovery, len(cases)) < (1 - MATERIAL_LGD) * cases.ead
        repaid = np.bincount(used_cash.case, used_cash.recovery - used_cash.drawing, len(cases))
        is_twice = (cases.cure.first != NEVER) & (np.minimum(repaid, cases.cure_balance) > _NEARLY_ALL * cases.ead)
        return cls(cases.marked(is_unexplained), cases.marked(is_twice))

    def report(self, table: Table) -> None:
        if (repeats := self.unexplained_repeats).n:
            table.runtime.warn(
                f"The loan defaults again after {counted(repeats.n, 'default')} with no cure "
                f"({repeats.first_lines(table)}), so what was still owed counts as lost. "
                "Pass --cured COL, or --merge-within MONTHS."
            )
        if (twice := self.recovered_twice).n:
            table.runtime.warn(
                f"Nearly all the exposure is both repaid and still owed at {counted(twice.n, 'cure')} "
                f"({twice.first_lines(table)}), so it is recovered twice. If the ledger books cures as cash, "
                "pass --cured COL without --cure-balance."
            )


class LateFlows(NamedTuple):
    """Those past the cutoff."""

    n: int
    recovery: float
    share_of_exposure: float
    """Their present value over the exposure, summed over the resolved workouts."""
    cutoffs_needed: set[int]

    @classmethod
    def of(cls, cases: Cases, flows: Flows, exposure: Floats, resolved: Mask) -> "LateFlows":
        late = flows.where((flows.fate == Fate.PAST_CUTOFF) & flows.is_known_by_as_of)
        start, longest = cases.start.first[late.case], int(late.age.max(initial=0))
        if (late.days > (add_months(start, longest) - start).astype(float)).any():
            longest += 1
        share = float((late.present_value(late.net, cases) / exposure)[resolved].sum())
        return cls(len(late.case), float(late.recovery.sum()), share, {longest})

    def report(self, table: Table, resolved: int, cutoff: int) -> None:
        effect = self.share_of_exposure / max(resolved, 1)
        if abs(effect) > MATERIAL_LGD:
            table.runtime.warn(
                f"The cutoff of {counted(cutoff, 'month')} discards {counted(self.n, 'cash flow')} with recoveries of "
                f"{self.recovery:,.2f}, which would {'lower' if effect > 0 else 'raise'} the mean LGD by "
                f"{100 * abs(effect):.1f} points. Pass --cutoff {max(self.cutoffs_needed)} to count them all."
            )


def check_sample(table: Table, observed: float, expected: float, *, is_projecting: bool) -> None:
    """For a book in which recent defaults are resolved only if they ended quickly."""
    if abs(observed - expected) > MATERIAL_LGD:
        text = (
            "The resolved workouts are a biased sample, as recent defaults are among them only if they ended quickly: "
            f"their mean LGD is {observed:.1%}, and {expected:.1%} with the open ones projected."
        )
        if is_projecting:
            table.runtime.note(f"{text} Model projected_lgd, over all workouts.")
        else:
            table.runtime.warn(f"{text} Pass --project-open.")
