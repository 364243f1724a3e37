"""Taking loans through a stress, period by period.

In each period the drivers take their paths' values and the loans are scored again. A loan defaults at most once, so
each period's default rate applies to the chance that it has survived the periods before. Nothing is repaid or lent.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.model import Audit, Rows
from baselcli.notices import note
from baselcli.regulatory_capital import RWA_PER_CAPITAL
from baselcli.scenario import DriverPaths
from baselcli.stress.loans.scoring import Scored, Scorer, responsive_range
from baselcli.tables import Chunk, Segments

UNSHOCKED = note("unshocked_values", "not shocked, being missing or a special code")


class LoanSums(NamedTuple):
    """What adds up over chunks. `by_period` is by case and measure. `migration` is the stressed case's exposure by
    period, today's grade and that period's, with default last. `saturated` counts loans by model and driver."""

    by_segment: dict[str, Floats]
    by_period: dict[tuple[str, str], Floats]
    migration: Floats
    saturated: dict[tuple[str, str], int]
    reversed_shocks: set[str]
    audit: Audit
    irb_counts: dict[str, int]


class _Case:
    """A chunk's loans in one case, as the periods pass."""

    def __init__(self, in_default: Mask, best_estimates: Floats) -> None:
        self.in_default, self.best_estimates = in_default, best_estimates
        self.surviving = 1.0 - in_default
        self.rwa_of_new_defaults = np.zeros(len(in_default))
        self.totals = {name: np.zeros(len(in_default)) for name in ("pd", "lgd", "loss", "rwa")}
        self.by_period: dict[str, list[float]] = defaultdict(list)

    def advance(self, scored: Scored, windows: float | None) -> None:
        """By a period that is `windows` times as long as the PD's; None for a single shock, in which no time passes."""
        before = self.surviving
        defaults = before * (scored.pd if windows is None else 1 - (1 - scored.pd) ** windows)
        if windows is not None:
            self.surviving = before - defaults
            self.rwa_of_new_defaults += RWA_PER_CAPITAL * scored.unexpected_lgd * scored.regulatory_ead * defaults
        loss = scored.ead * defaults * scored.lgd
        rwa = scored.risk_weight * scored.regulatory_ead * (self.surviving + self.in_default) + self.rwa_of_new_defaults
        has_estimate = self.in_default & ~np.isnan(self.best_estimates)
        self.totals["pd"] += np.where(self.in_default, 1, scored.pd)
        self.totals["lgd"] += np.where(has_estimate, self.best_estimates, scored.lgd)
        self.totals["loss"] += loss
        self.totals["rwa"] += rwa
        exposure = before * scored.ead
        sums = {"exposure": exposure, "pd": exposure * scored.pd, "defaults": defaults * scored.ead}
        for name, values in (sums | {"loss": loss, "rwa": rwa}).items():
            self.by_period[name].append(values.sum())

    def loans(self, periods: int) -> dict[str, Floats]:
        """Losses are summed over the periods, and the rest averaged."""
        return {name: values if name == "loss" else values / periods for name, values in self.totals.items()}


@dataclass(frozen=True)
class LoanProjection:
    """`windows` is a period's length over that of the PD's window, or None for a single shock."""

    scorer: Scorer
    paths: DriverPaths
    windows: float | None
    sections: Segments
    by: Segments

    def __call__(self, chunk: Chunk) -> tuple[dict[str, Floats], LoanSums]:
        scorer, rows, periods = self.scorer, Rows(chunk), len(self.paths.labels)
        today = {driver: rows.numbers(driver) for driver in self.paths.moved}
        fixed = {name: np.isnan(values) | np.isin(values, scorer.special_codes(name)) for name, values in today.items()}
        for driver, mask in fixed.items():
            rows.count(driver, UNSHOCKED, mask)
        movable = {driver: np.where(fixed[driver], np.nan, values)[:, None] for driver, values in today.items()}
        opening, sections = scorer.score(rows), self.sections.codes(chunk)
        in_default, best_estimates = scorer.in_default(chunk) | (opening.pd == 1), scorer.best_estimates(chunk)
        cases = {case: _Case(in_default, best_estimates) for case in self.paths.cases}
        migration, irb_counts = [], opening.counts
        saturated: dict[tuple[str, str], Mask] = defaultdict(lambda: np.zeros(len(chunk), bool))
        reversed_shocks: set[str] = set()

        for step in range(periods):
            ahead = {
                driver: self.paths.of(driver, values, sections, reversed_shocks, slice(step, step + 1))
                for driver, values in movable.items()
            }
            for name, case in cases.items():
                values = {driver: np.where(fixed[driver], today[driver], ahead[driver][name][:, 0]) for driver in today}
                for driver, moved in values.items():
                    rows.replace_numbers(driver, moved)
                is_as_today = all(np.array_equal(values[each], today[each], equal_nan=True) for each in today)
                scored = opening if is_as_today else scorer.score(rows)
                case.advance(scored, self.windows)
                if name == "stressed":
                    migration.append(self._migration(opening, scored, case))
                    irb_counts = scored.counts
                    for key, mask in self._saturated(today, values).items():
                        saturated[key] |= mask

        estimates = np.where(np.isnan(best_estimates), opening.lgd, best_estimates)
        measures: dict[str, Array] = {
            "n": np.ones(len(chunk)),
            "performing": 1.0 - in_default,
            "ead": opening.ead,
            "opening_rwa": opening.risk_weight * opening.regulatory_ead,
            "loss_in_default": in_default * estimates * opening.ead,
        }
        added: dict[str, Floats] = {}
        for name, case in cases.items():
            loans = case.loans(periods)
            if self.windows is None:
                loans["loss"] = loans["loss"] + in_default * loans["lgd"] * opening.ead
            added |= {f"{name}_{key}": each for key, each in loans.items() if key != "rwa" or scorer.irb}
            measures |= {
                f"{name}_pd": loans["pd"] * ~in_default,
                f"{name}_loss": loans["loss"],
                f"{name}_rwa": loans["rwa"],
            }
        return added, LoanSums(
            by_segment=dict(zip(measures, self.by.sums(chunk, list(measures.values())).T, strict=True)),
            by_period={
                (name, key): np.array(sums) for name, case in cases.items() for key, sums in case.by_period.items()
            },
            migration=np.array(migration),
            saturated={key: int(mask.sum()) for key, mask in saturated.items()},
            reversed_shocks=reversed_shocks,
            audit=rows.audit,
            irb_counts=irb_counts,
        )

    def _migration(self, opening: Scored, scored: Scored, case: _Case) -> Floats:
        """Today's performing exposure, by today's grade and by its grade now, or default."""
        size = max(len(self.scorer.grades), 1)
        cells = np.bincount(opening.grade * size + scored.grade, opening.ead * case.surviving, size * size)
        defaulted = np.bincount(opening.grade, opening.ead * (1 - case.surviving - case.in_default), size)
        return np.column_stack([cells.reshape(size, size), defaulted])

    def _saturated(self, today: dict[str, Floats], stressed: dict[str, Floats]) -> dict[tuple[str, str], Mask]:
        """Loans that a driver has carried outward to where a model no longer responds."""
        found: dict[tuple[str, str], Mask] = {}
        for model in self.scorer.models.values():
            for driver, values in stressed.items():
                low, high = responsive_range(model, driver)
                rose, fell = values > today[driver], values < today[driver]
                found[model.kind, driver] = (rose & (values >= high)) | (fell & (values < low))
        return found
