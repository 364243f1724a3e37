"""`validate migration`: moves between grades from one date to the next, with the ECB's statistics."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from baselcli.errors import InputError, counted, listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.migration_tests import bandwidths, exact_migration_p, migration_z, nearer_the_diagonal
from baselcli.ratings import DEFAULT_WORDS, UNRATED_WORDS, best_first, grade_key, is_agency_scale
from baselcli.sample import DefaultFlag
from baselcli.specs import Names, Text, option
from baselcli.tables import MISSING, Segments, Table, level_key
from baselcli.validate.monitoring.migration.moves import count_moves
from baselcli.validate.monitoring.migration.result import MigrationResult
from baselcli.validate.verdicts.findings import Finding, Verdict, adverse, allowing_for, p_text
from baselcli.validate.verdicts.lights import LightsSpec

EXITS = ("default", "unrated", "left")
MOST_GRADES = 200
_NULL = "a move is no more frequent than its neighbour nearer the diagonal"
_LEAST_ACCOUNTS = 5
"""Fewer in two cells could not show a difference at the 5% level."""
_MOST_REASONS = 5


class MigrationSpec(LightsSpec):
    id: Text = option(..., "Column of the account, in both tables.", "COL")
    grade: Text = option("grade", "Column of the grade, in both tables.", "COL")
    order: Names = option(
        (), "The grades, best first. Default: an agency's scale, or numbers and letters in their order.", "A,B"
    )
    default_grade: Names = option((), "Grades that mean default, besides an agency's D.", "A,B")
    unrated_grade: Names = option((), "Grades that mean no rating, besides NR and WR.", "A,B")
    target: Text | None = option(None, "Column of the base table that flags a default by the current date.", "COL")
    event: Text | None = option(None, "The target's value for a default. Default: 1, true or yes.", "VALUE")


@dataclass(frozen=True)
class _Scale:
    """The grades best first, and the labels that are no grades."""

    grades: list[str]
    defaults: list[str]
    unrated: list[str]


def migration(base: Table, current: Table, spec: MigrationSpec) -> MigrationResult:
    found = [Segments.of(table, spec.grade, "--grade", limit=MOST_GRADES) for table in (base, current)]
    labels = list({level_key(name): name for name in (*found[1].names, *found[0].names)}.values())
    flag = DefaultFlag.of(base, spec.target, spec.event) if spec.target else None
    moves = count_moves(base, current, spec.id, [replace(each, names=labels) for each in found], flag)
    scale = _scale(labels, moves.counts, spec, base)
    counts = _on_scale(moves.counts, labels, scale)
    opening, between, n = counts.sum(axis=1), counts[:, : len(scale.grades)].astype(float), int(counts.sum())
    if not n or not moves.matched:
        raise InputError(f"No graded account of {base.name} is in {current.name}. Check --id and --grade.")
    if outside := int(moves.counts.sum()) - n:
        base.runtime.note(f"Left out {counted(outside, 'account')} in default or without a grade at the start.")

    z, (upper, lower) = migration_z(between, opening), bandwidths(between)
    verdict = Verdict.of(_findings(between, scale.grades, spec))
    return MigrationResult(
        verdict=verdict.light,
        reasons=verdict.reasons,
        n=n,
        new=moves.new,
        grades=scale.grades,
        exits=list(EXITS),
        counts=counts.tolist(),
        shares=(counts / np.where(opening > 0, opening, np.nan)[:, None]).tolist(),
        stable_share=float(np.trace(between)) / n,
        upgrade_share=float(np.tril(between, -1).sum()) / n,
        downgrade_share=float(np.triu(between, 1).sum()) / n,
        mwb_upper=upper,
        mwb_lower=lower,
        null=_NULL,
        z=z.tolist(),
        p_values=special.ndtr(z).tolist(),
    )


def _scale(labels: list[str], counts: Integers, spec: MigrationSpec, table: Table) -> _Scale:
    """What --order lists is a grade, whatever its name."""

    def among(named: tuple[str, ...], usual: set[str]) -> list[str]:
        keys, graded = {level_key(name) for name in named}, {level_key(name) for name in spec.order}
        unlisted = [name for name in labels if level_key(name) not in graded]
        return [name for name in labels if level_key(name) in keys or (name in unlisted and grade_key(name) in usual)]

    defaults = among(spec.default_grade, DEFAULT_WORDS)
    unrated = among((*spec.unrated_grade, MISSING), UNRATED_WORDS)
    grades = [name for name in labels if name not in defaults + unrated]
    if spec.order:
        if unknown := [name for name in grades if level_key(name) not in map(level_key, spec.order)]:
            raise InputError(f"--order lacks {listed(unknown)}. List every grade, or name it in --default-grade.")
        excluded = {level_key(name) for name in (*spec.default_grade, *spec.unrated_grade)}
        return _Scale([name for name in spec.order if level_key(name) not in excluded], defaults, unrated)

    d = next((name for name in grades if level_key(name) == "d"), None)
    if d and not spec.default_grade and _is_default(d, grades, labels, counts, table):
        grades, defaults = [name for name in grades if name != d], [*defaults, d]
    if (order := best_first(grades)) is None:
        raise InputError(f"Cannot tell the order of the grades {listed(grades)}. List them, best first, with --order.")
    table.runtime.note(f"Grades are taken as best first in this order: {listed(order, 30)}. Set another with --order.")
    for names, meaning in ((defaults, "a default"), ([name for name in unrated if name != MISSING], "no rating")):
        if names:
            table.runtime.note(f"{listed(names)} is taken to mean {meaning}.")
    return _Scale(order, defaults, unrated)


def _is_default(d: str, grades: list[str], labels: list[str], counts: Integers, table: Table) -> bool:
    """D is a grade like the others only among letters. If it is the last of them, the moves out of it tell."""
    others = [name for name in grades if name != d]
    order = best_first(grades)
    if order is None or is_agency_scale(others):
        return True
    if order[-1] != d:
        return False
    if not counts[labels.index(d), [labels.index(name) for name in others]].any():
        return True
    table.runtime.warn(f"{d} is taken as a live grade, as accounts move up from it. If not, pass --default-grade {d}.")
    return False


def _on_scale(counts: Integers, labels: list[str], scale: _Scale) -> Integers:
    """A row for each grade, and a column for each grade and each of EXITS."""
    size = len(scale.grades)
    default, unrated, left = range(size, size + len(EXITS))
    places = {level_key(name): place for place, name in enumerate(scale.grades)}
    places |= {level_key(name): default for name in scale.defaults} | {
        level_key(name): unrated for name in scale.unrated
    }
    of_label = np.array([places[level_key(name)] for name in labels])
    folded = np.zeros((left + 1, left + 1), np.int64)
    np.add.at(folded, (of_label[:, None], np.append(of_label, [default, left])), counts)
    return folded[:size]


def _findings(moves: Floats, grades: list[str], spec: MigrationSpec) -> list[Finding]:
    """The exact form of the z-tests, allowing for their number."""
    nearer = nearer_the_diagonal(moves)
    p_values = np.where(moves + nearer >= _LEAST_ACCOUNTS, exact_migration_p(moves), np.nan)
    cells = sorted(map(tuple, np.argwhere(~np.isnan(p_values))), key=lambda cell: p_values[cell])
    if not cells:
        return [
            Finding(
                None, "The matrix is not assessed: it has too few accounts or grades.", code="migration_monotonicity"
            )
        ]
    findings = []
    for start, end in cells:
        p_value = allowing_for(p_values[start, end], len(cells))
        sentence = (
            f"From grade {grades[start]}, {counted(moves[start, end], 'account')} moved to {grades[end]}, and only "
            f"{nearer[start, end]:,.0f} ended one grade nearer ({p_text(p_value, len(cells))})."
        )
        findings.append(Finding(spec.colour("p", p_value), sentence, code="migration_monotonicity"))
    findings = adverse(findings)
    if len(findings) > _MOST_REASONS:
        rest = findings[_MOST_REASONS:]
        return [
            *findings[:_MOST_REASONS],
            Finding(
                rest[0].light, f"The same holds for {counted(len(rest), 'more move')}.", code="migration_monotonicity"
            ),
        ]
    return findings or [
        Finding("green", "The farther a move, the rarer it is, in every grade.", code="migration_monotonicity")
    ]
