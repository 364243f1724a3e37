"""Cross-validation for `fit-lgd` and `fit-ead`: trying several ways to fit a model, each on the same holdouts."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from baselcli.errors import InputError
from baselcli.fit.lgd.spec import MethodSpec
from baselcli.formulas.arrays import Mask
from baselcli.formulas.numerics.hashing import uniform
from baselcli.model import EadFactor, LgdMethod, Model
from baselcli.tables import Chunk, Needs, Table, add_up

AnyModel = TypeVar("AnyModel", bound=Model)
Errors = TypeVar("Errors")

Split = tuple[Table, Table]
"""The rows on which a model is fitted, and the holdout on which it is measured."""


class ModelChoice(NamedTuple):
    """One way to fit a model: a method and, for an EAD model, the factor that is fitted."""

    method: LgdMethod
    factor: EadFactor | None = None


def cross_validation_folds(table: Table, values: Needs, spec: MethodSpec) -> list[Split]:
    """Return each fold's development rows and holdout.

    A row's fold follows from a hash of its `values`, or of its cluster, so row order and file format do not matter.
    """
    needs = Needs(text=[spec.cluster]) if spec.cluster else values
    splits = []
    for fold in range(spec.folds):
        development = table.where(partial(_is_outside_fold, needs, spec, fold), needs)
        holdout = table.where(partial(_is_in_fold, needs, spec, fold), needs)
        splits.append((development, holdout))
    return splits


def _is_in_fold(needs: Needs, spec: MethodSpec, fold: int, chunk: Chunk) -> Mask:
    return (uniform(chunk.hashes(needs), spec.seed) * spec.folds).astype(int) == fold


def _is_outside_fold(needs: Needs, spec: MethodSpec, fold: int, chunk: Chunk) -> Mask:
    return ~_is_in_fold(needs, spec, fold, chunk)


def holdout_errors(
    splits: Sequence[Split],
    choices: Sequence[ModelChoice],
    prepare: Callable[[Table], Callable[[ModelChoice], AnyModel]],
    measure: Callable[[Table, list[AnyModel]], list[Errors]],
    fallback_reason: str,
) -> tuple[dict[ModelChoice, Errors], dict[ModelChoice, str]]:
    """Fit every choice on each split. Return its errors summed over the holdouts, or else the reason why it failed.

    `prepare` takes a split's development rows, and returns a function that fits a choice on them. `measure` sums the
    errors of some models on a holdout. A method that falls back on another has failed, for `fallback_reason`.
    """
    errors: dict[ModelChoice, Errors] = {}
    failures: dict[ModelChoice, str] = {}
    for development, holdout in splits:
        fit = prepare(development)
        models = {}
        for choice in choices:
            if choice in failures:
                continue
            try:
                models[choice] = fit(choice)
            except InputError as error:
                failures[choice] = str(error)
        for choice, on_holdout in zip(models, measure(holdout, list(models.values())), strict=True):
            errors[choice] = add_up(errors[choice], on_holdout) if choice in errors else on_holdout
            if models[choice].method != choice.method:
                failures[choice] = fallback_reason
    return {choice: total for choice, total in errors.items() if choice not in failures}, failures
