"""`validate migration`: the moves between grades from one date to the next, with the ECB's statistics."""

import numpy as np
from scipy import special

from baselcli.book import DEFAULT_FLAG, warn_of_unused_columns
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.migration_tests import bandwidths, exact_migration_p, migration_z, nearer_the_diagonal
from baselcli.sample import DefaultFlag
from baselcli.tables import Table
from baselcli.validate.monitoring.migration.label_pds import label_pds
from baselcli.validate.monitoring.migration.moves import GradeLabels, count_moves
from baselcli.validate.monitoring.migration.result import MigrationResult
from baselcli.validate.monitoring.migration.scale import EXITS, find_scale
from baselcli.validate.monitoring.migration.spec import MigrationSpec
from baselcli.validate.pipeline.unused_inputs import warn_of_unused_lights
from baselcli.validate.verdicts.findings import Finding, amber_or_red, bonferroni, p_value_text
from baselcli.validate.verdicts.lights import LightsSpec
from baselcli.validate.verdicts.result import verdict_fields

_NULL = "a move is no more frequent than its neighbour nearer the diagonal"
_FINDING_CODE = "migration_monotonicity"
_MIN_ACCOUNTS = 5
"""Two cells with fewer accounts between them could not show a difference at the 5% level."""
_MAX_REASONS = 5
_DEFAULT_FLAG_REMEDY = "The matrix has no defaults. If it marks those by the second date, pass --target {column}."


def validate_migration(base: Table, current: Table, spec: MigrationSpec) -> MigrationResult:
    """Build the migration matrix of the accounts in the base table, and test that farther moves are rarer."""
    warn_of_unused_lights(base, spec, ["p"])
    labels = GradeLabels.of(base, current, spec.grade)
    flag = DefaultFlag.of(base, spec.target, spec.event) if spec.target else None
    moves = count_moves(base, current, spec.id, labels, flag)
    scale = find_scale(labels.names, moves.counts, label_pds(base, current, labels), spec, base.runtime.notices)
    if not (flag or scale.defaults):
        warn_of_unused_columns(base, {DEFAULT_FLAG: _DEFAULT_FLAG_REMEDY}, used=[labels.base.column])
    matrix = scale.matrix(moves.counts, labels.names)
    n = int(matrix.sum())
    if not n or not moves.matched:
        raise InputError(f"No graded account of {base.name} is in {current.name}. Check --id and --grade.")
    if left_out := int(moves.counts.sum()) - n:
        base.runtime.notices.note(
            "ungraded_at_start", f"Left out {counted(left_out, 'account')} in default or without a grade at the start."
        )

    accounts_at_start = matrix.sum(axis=1)
    between_grades = matrix[:, : len(scale.grades)].astype(float)
    shares = matrix / np.where(accounts_at_start > 0, accounts_at_start, np.nan)[:, None]
    z = migration_z(between_grades, accounts_at_start)
    upper_bandwidth, lower_bandwidth = bandwidths(between_grades)
    return MigrationResult(
        **verdict_fields(_findings(between_grades, scale.grades, spec)),
        n=n,
        new=moves.new,
        grades=scale.grades,
        exits=list(EXITS),
        counts=matrix.tolist(),
        shares=shares.tolist(),
        stable_share=float(np.trace(between_grades)) / n,
        upgrade_share=float(np.tril(between_grades, -1).sum()) / n,
        downgrade_share=float(np.triu(between_grades, 1).sum()) / n,
        mwb_upper=upper_bandwidth,
        mwb_lower=lower_bandwidth,
        null=_NULL,
        z=z.tolist(),
        p_values=special.ndtr(z).tolist(),
    )


def _findings(moves: Floats, grades: list[str], spec: LightsSpec) -> list[Finding]:
    """Return the clearest of the moves that are too frequent, or else one finding that says there are none."""
    tested = _test_moves(moves, grades, spec)
    if not tested:
        return [Finding(None, "The matrix is not assessed: it has too few accounts or grades.", code=_FINDING_CODE)]
    too_frequent = amber_or_red(tested)
    if not too_frequent:
        return [Finding("green", "The farther a move, the rarer it is, in every grade.", code=_FINDING_CODE)]
    findings = too_frequent[:_MAX_REASONS]
    if rest := too_frequent[_MAX_REASONS:]:
        sentence = f"The same holds for {counted(len(rest), 'more move')}."
        findings.append(Finding(rest[0].light, sentence, code=_FINDING_CODE))
    return findings


def _test_moves(moves: Floats, grades: list[str], spec: LightsSpec) -> list[Finding]:
    """Test each move against its neighbour nearer the diagonal, and return the findings, lowest p-value first.

    The tests are the exact form of the ECB's z-tests, adjusted for their number.
    """
    neighbours = nearer_the_diagonal(moves)
    p_values = np.where(moves + neighbours >= _MIN_ACCOUNTS, exact_migration_p(moves), np.nan)
    cells = sorted(map(tuple, np.argwhere(~np.isnan(p_values))), key=lambda cell: p_values[cell])
    findings = []
    for start, end in cells:
        p_value = bonferroni(p_values[start, end], len(cells))
        sentence = (
            f"From grade {grades[start]}, {counted(moves[start, end], 'account')} moved to {grades[end]}, and only "
            f"{neighbours[start, end]:,.0f} ended one grade nearer ({p_value_text(p_value, len(cells))})."
        )
        findings.append(Finding(spec.colour("p", p_value), sentence, code=_FINDING_CODE))
    return findings
