"""Working out one bucket of loans: each default's realised LGD, and sums that add up over the buckets."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.prep.workout.checks import CaseFindings, LateFlows, LedgerFindings
from baselcli.prep.workout.curves import Experience, MonthSums, Vintage
from baselcli.prep.workout.dates import NEVER
from baselcli.prep.workout.defaults import Clash, Marked, cases_in
from baselcli.prep.workout.ledger import Fate, Flows, Ledger, Total
from baselcli.tables import NO_MATCH, Bucket, RowValues

ROUNDING = 1e-12


class Outcomes(NamedTuple):
    """For each default. `raw_lgd` has not been held to any range."""

    raw_lgd: Floats
    resolved: Floats
    last_default_date: Floats
    exposure: Floats
    owed: Floats
    next_age: Floats
    rate: Floats


class Counts(NamedTuple):
    """Of defaults."""

    listed: int
    n: int
    after_as_of: int
    with_cure_date: int
    resolved: int
    resolved_before_cutoff: int
    with_flows: int
    below_zero: int
    above_one: int


class Sums(NamedTuple):
    counts: Counts
    cash: dict[Fate, Total]
    cures: Total
    vintages: dict[int, Vintage]
    months: dict[int, MonthSums]
    clashes: set[Clash]
    closed_early: Marked
    ledger_findings: LedgerFindings
    case_findings: CaseFindings
    late_flows: LateFlows


@dataclass(frozen=True)
class WorkingOut:
    cutoff: int
    as_of: np.datetime64
    merge_within: int | None
    drawings_in_ead: bool
    folder: Path

    def __call__(self, buckets: tuple[Bucket, Bucket]) -> tuple[str, Sums]:
        """From the defaults and the flows of the same loans. The file holds the `Outcomes`."""
        listed, loans = cases_in(buckets[0])
        cases = listed.merged(self.merge_within) if self.merge_within else listed
        whole_ledger = Ledger.of(buckets[1], loans)
        is_unknown = whole_ledger.loan == NO_MATCH
        ledger = whole_ledger.take(np.flatnonzero(~is_unknown))

        cash = Flows.of_ledger(ledger, cases, self.cutoff, self.as_of)
        cures = cash.cures(cases, self.cutoff, self.as_of)
        used = (cash + cures).with_fate(Fate.USED)
        exposure, recovered = cases.ead, used.present_value(used.net, cases)
        if self.drawings_in_ead:
            drawn = used.present_value(used.drawing, cases)
            exposure, recovered = exposure + drawn, recovered + drawn
        raw_lgd = 1 - recovered / exposure
        is_past_cutoff = cases.start.months_later(self.cutoff) <= self.as_of
        resolved = is_past_cutoff | (cases.end <= self.as_of)

        experience = Experience(cases, used, self.cutoff, self.as_of)
        outcomes = Outcomes(
            raw_lgd=raw_lgd,
            resolved=resolved.astype(float),
            last_default_date=np.where(cases.last_start == NEVER, np.nan, cases.last_start.astype(float)),
            exposure=exposure,
            owed=experience.owed,
            next_age=experience.next_age.astype(float),
            rate=cases.rate,
        )
        counts = Counts(
            listed=len(listed),
            n=len(cases),
            after_as_of=int((listed.start.first > self.as_of).sum()),
            with_cure_date=int((cases.cure.first != NEVER).sum()),
            resolved=int(resolved.sum()),
            resolved_before_cutoff=int((resolved & ~is_past_cutoff).sum()),
            with_flows=len(np.unique(used.case)),
            below_zero=int((raw_lgd < -ROUNDING).sum()),
            above_one=int((raw_lgd > 1 + ROUNDING).sum()),
        )
        totals = {fate: Total.of(cash, cash.fate == fate) for fate in Fate}
        return RowValues.write(self.folder, cases.position, outcomes), Sums(
            counts=counts,
            cash=totals | {Fate.UNKNOWN_LOAN: Total.of(whole_ledger, is_unknown)},
            cures=Total.of(cures, cures.fate == Fate.USED),
            vintages=experience.vintages(exposure),
            months=experience.months(),
            clashes=Clash.first_in(listed, loans),
            closed_early=listed.marked(listed.closed.last < listed.start.first),
            ledger_findings=LedgerFindings.of(whole_ledger.position[is_unknown], ledger, cash, cases),
            case_findings=CaseFindings.of(cases, used, cash.with_fate(Fate.USED)),
            late_flows=LateFlows.of(cases, cash + cures, exposure, resolved),
        )
