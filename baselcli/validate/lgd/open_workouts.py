"""Workouts that are still open. Those that end first are mostly cures, so the finished ones understate the LGD."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError
from baselcli.notices import Notice, warning
from baselcli.sample import DefaultFlag, Sample
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all
from baselcli.validate.verdicts.findings import Finding

MIN_SHARE_TO_WARN = 0.25
MAX_SHARE_TO_ASSESS = 0.5


@dataclass(frozen=True)
class OpenWorkouts:
    """The shares of a table's defaults whose final loss is not known."""

    left_out: float
    """The share that has no outcome, because the workout is open or its LGD is blank."""
    at_loss_so_far: float
    """The share that is open, and that --include-open keeps."""

    @classmethod
    def of(cls, table: Table, sample: Sample, resolved: DefaultFlag | None) -> "OpenWorkouts":
        """Count them. `resolved` marks the finished workouts of a sample that includes the open ones."""
        needs = sample.needs + (resolved.needs if resolved else Needs())
        totals: Totals = table.sum(partial(_sum_open, sample, resolved), needs, "Validating")
        return cls(totals.mean("left_out"), totals.mean("at_loss_so_far"))

    @property
    def prevent_assessment(self) -> bool:
        return self.left_out > MAX_SHARE_TO_ASSESS

    def not_assessed(self) -> Finding:
        """Return the finding that stands in place of a green level."""
        sentence = f"The level is not assessed: {self.left_out:.0%} of the workouts are open or have no realised LGD."
        return Finding(None, sentence, code="overall_level")

    def warnings(self) -> list[Notice]:
        remedy = "Test older defaults, or use `prep workout --project-open` and then --projected."
        if self.left_out > MIN_SHARE_TO_WARN:
            text = (
                f"{self.left_out:.0%} of the workouts are open or have no realised LGD, and are left out. Those that "
                f"end first tend to lose least, so the LGD may look more prudent than it is. {remedy}"
            )
        elif self.at_loss_so_far > MIN_SHARE_TO_WARN:
            text = f"{self.at_loss_so_far:.0%} of the workouts are open, so their LGD is not the final one. {remedy}"
        else:
            return []
        return [warning("open_workouts_bias_validation", text)]


def resolved_flag(table: Table, column: str | None) -> DefaultFlag | None:
    """Return the column that marks finished workouts, or None if the table has none that can be read as a flag."""
    column = table.find(column or "resolved")
    try:
        return DefaultFlag.of(table, column, None, "--resolved") if column else None
    except InputError:
        return None


def _sum_open(sample: Sample, resolved: DefaultFlag | None, chunk: Chunk) -> Totals:
    is_left_out = np.isnan(sample.actual(chunk))
    is_open = resolved.values(chunk) != 1 if resolved else np.zeros(len(chunk), bool)
    # A row without an outcome may lack a weight too, as it is never tested.
    weights = np.nan_to_num(chunk.numbers(sample.weight), nan=1.0) if sample.weight else None
    return sum_all(len(chunk), weights, left_out=1.0 * is_left_out, at_loss_so_far=1.0 * (is_open & ~is_left_out))
