"""Dummy variables for a categorical column, with its rare categories pooled."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.fit.features.encoding import REFERENCE, Dummies
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.features.small_groups import EffectiveWeights, is_one_class, levels_apart
from baselcli.fit.spec import RegressionSpec
from baselcli.formulas.arrays import Floats
from baselcli.model import LevelTerm, NumericInput
from baselcli.notices import note, warning
from baselcli.sample import SampleSummary
from baselcli.tables import level_key

RARE_POOL = "(rare)"
_DIFFER_IN_CASE = note("levels_differ_in_case", "Levels that differ only in case are one level. {}.")
_KEPT_APART = note(
    "rare_levels_kept_apart", "Kept levels apart though rarer than --rare, as their outcomes differ. {}."
)
_POOLED = note("rare_levels_pooled", "Pooled the levels that are rarer than --rare. {}.")


def note_spellings(sample: SampleSummary, column: str, notices: FeatureNotices) -> None:
    """Note the spellings of a column's levels that were merged with others."""
    summary = sample.levels[column]
    if merged := sorted(set(summary.counts or ()) - set(summary.levels)):
        notices.add(_DIFFER_IN_CASE, column, f"{column}: {listed(map(quoted, merged), 6)}")


@dataclass(frozen=True)
class CategoricalColumn:
    """A categorical column of the development sample, from which dummies can be made."""

    column: str
    sample: SampleSummary
    spec: RegressionSpec
    weights: EffectiveWeights

    def dummies(self, notices: FeatureNotices, times: NumericInput | None = None) -> Dummies:
        """Return a dummy for each category but the reference. In an interaction, each is multiplied by `times`.

        Rare categories share one dummy, unless their outcomes set them apart. If they are rare even together, they join
        the reference. Categories that the sample lacks are scored as the rare ones are.
        """
        summary = self.sample.levels[self.column]
        levels = summary.levels
        missing_name = "(missing)" if "missing" in map(level_key, levels) else "Missing"
        counts = levels | {missing_name: summary.missing}
        rows = {level: weight for level, (weight, _) in counts.items() if weight}
        reference = self._reference(rows)

        rare = [level for level, weight in rows.items() if weight < self._min_rows and level != reference]
        kept_apart = self._groups_apart({level: counts[level] for level in rare}, notices)
        if kept_apart:
            notices.add(_KEPT_APART, self.column, f"{self.column}: {listed(kept_apart, 8)}")
        pooled = [level for level in rare if level not in kept_apart]
        pool_has_dummy = self._pool_has_dummy([counts[level] for level in pooled], notices)
        if pooled:
            where = f"as {RARE_POOL}" if pool_has_dummy else f"with the reference, {reference}"
            clause = f"{self.column}: {counted(len(pooled), 'level')} {where} ({listed(pooled, 8)})"
            notices.add(_POOLED, self.column, clause)
        note_spellings(self.sample, self.column, notices)

        groups = [level for level in rows if level != reference and level not in pooled]
        slot_of_level = {level: slot for slot, level in enumerate(groups)} | {reference: REFERENCE}
        pool_slot = len(groups) if pool_has_dummy else REFERENCE
        return Dummies(
            term=LevelTerm(column=self.column, levels=dict.fromkeys(levels, 0.0), missing=0, unseen=0, times=times),
            reference=reference,
            groups=[*groups, RARE_POOL] if pool_has_dummy else groups,
            slots=[*(slot_of_level.get(level, pool_slot) for level in counts), pool_slot],
        )

    @property
    def _min_rows(self) -> float:
        """A category with a lower weight than this is rare."""
        return self.spec.rare * self.sample.total_weight

    def _reference(self, rows: dict[str, float]) -> str:
        """Return the category that the spec names as the reference, or else the most frequent."""
        wanted = self.spec.reference.get(self.column)
        if wanted is None:
            return max(rows, key=lambda level: round(rows[level], 6))
        for level in rows:
            if level_key(level) == level_key(wanted):
                return level
        levels = listed(self.sample.levels[self.column].levels)
        raise InputError(f"--reference: {quoted(self.column)} has no level {quoted(wanted)}. It has {levels}.")

    def _pool_has_dummy(self, counts: list[Floats], notices: FeatureNotices) -> bool:
        """Say whether the pool of rare categories is large enough for a dummy, or differs enough from the rest."""
        if not counts:
            return False
        total = sum(counts, np.zeros(2))
        if total[0] >= self._min_rows:
            return True
        return len(counts) > 1 and bool(self._groups_apart({RARE_POOL: total}, notices))

    def _groups_apart(self, groups: dict[str, Floats], notices: FeatureNotices) -> list[str]:
        """Return those of some rare groups that keep a dummy of their own, as their outcomes show that they differ.

        A group whose rows all have one outcome has no finite estimate, so it keeps one only under Firth's penalty.
        """
        counts = np.array(list(groups.values())).reshape(-1, 2)
        apart = list(compress(groups, levels_apart(counts, self.sample.totals, self.weights, tests=len(groups))))
        one_class = [name for name in apart if is_one_class(*groups[name])]
        if self.spec.uses_firth or not one_class:
            return apart
        remedy = "--bin or --penalty firth can fit it" if self.spec.offers_firth else "model those rows apart"
        kind = warning(
            "rare_level_with_one_outcome",
            "These rare levels differ from the rest, but are pooled, as all their rows have one outcome. {}. "
            f"Check for leakage; if there is none, {remedy}.",
        )
        clause = f"{self.column}: {listed(map(quoted, one_class))}"
        notices.add(kind, self.column, clause, explains_absence=True)
        return [name for name in apart if name not in one_class]
