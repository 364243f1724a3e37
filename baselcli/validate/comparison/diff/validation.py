"""`validate diff`: change control for model files."""

from baselcli.errors import InputError
from baselcli.model import (
    HazardModel,
    Model,
    ModelSource,
    StoredModel,
    bind_to_table,
    open_model,
    open_model_file,
    source_name,
)
from baselcli.notices import Notice
from baselcli.specs import unused_option
from baselcli.tables import Runtime, Table
from baselcli.validate.comparison.diff.changes import development_changes, model_changes
from baselcli.validate.comparison.diff.impact import measure_impact
from baselcli.validate.comparison.diff.result import DiffResult
from baselcli.validate.comparison.diff.spec import DiffSpec


def validate_diff(
    old: ModelSource, new: ModelSource, table: Table | None, runtime: Runtime, spec: DiffSpec
) -> DiffResult:
    """List what differs between two model files of one kind. With a table, also measure the impact on its loans."""
    old_file = open_model_file(old, runtime)
    new_file = open_model_file(new, runtime)
    if old_file.kind != new_file.kind:
        raise InputError(
            f"{source_name(old)} has `kind: {old_file.kind}` and {source_name(new)} `kind: {new_file.kind}`. "
            "Compare two of a kind."
        )
    impact = None
    if table:
        _check_predicts_by_row(old_file)
        old_model = bind_to_table(open_model(old, runtime, Model), table, spec.drawn, spec.limit)
        new_model = bind_to_table(open_model(new, runtime, Model), table, spec.drawn, spec.limit)
        impact = measure_impact(table, old_model, new_model, spec)
    else:
        runtime.notices.extend(_unused_without_data(spec))
    changes = model_changes(old_file, new_file)
    development = development_changes(old_file, new_file)
    return DiffResult(changed=len(changes), changes=changes, development=development, impact=impact)


def _unused_without_data(spec: DiffSpec) -> list[Notice]:
    given = [key for key, value in vars(spec).items() if value not in (None, ())]
    return [unused_option(key, "without DATA, the loans to score") for key in given]


def _check_predicts_by_row(model: StoredModel) -> None:
    """Refuse a lifetime or a stress model, whose impact only its own command can measure."""
    if not isinstance(model, Model):
        command = "`ecl`" if isinstance(model, HazardModel) else "`stress forecast`"
        raise InputError(
            f"A model of `kind: {model.kind}` gives no single figure for a row, so leave out DATA. "
            f"For the impact of the change, run {command} with each."
        )
