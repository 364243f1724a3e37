"""Checking that capital rests on the regulatory estimates among the columns that `score` adds.

Those are the grade's PD, the downturn LGD and the downturn EAD, where a model has them. The best estimates have no
margin of conservatism and no floor, and are meant for provisions and stress losses.
"""

from collections.abc import Sequence

from baselcli.regulatory_capital.spec import CapitalSpec
from baselcli.tables import Table

# In each list the column that suits capital best comes first, and the best estimate comes last.
MODELLED_PDS = ("grade_pd", "predicted_pd", "best_estimate_pd")
MODELLED_LGDS = ("downturn_lgd", "predicted_lgd", "best_estimate_lgd")
MODELLED_EADS = ("downturn_ead", "predicted_ead", "best_estimate_ead")


def is_one_of(table: Table, column: str | None, names: Sequence[str]) -> bool:
    """Say whether the column has one of these names, however the table spells it."""
    return column is not None and column in map(table.find, names)


def check_estimates(table: Table, spec: CapitalSpec, *, pd: str | None, lgd: str | None, ead: str) -> None:
    """Warn if a column in use is a best estimate, or was taken by default although the table has a better one."""
    best_estimates = {}
    passed_over = {}
    for key, column, names in (("pd", pd, MODELLED_PDS), ("lgd", lgd, MODELLED_LGDS), ("ead", ead, MODELLED_EADS)):
        *regulatory_names, best_estimate_name = names
        regulatory = next(filter(None, map(table.find, regulatory_names)), None)
        if column is None:
            continue
        if column == table.find(best_estimate_name):
            best_estimates[column] = f"--{key} {regulatory or regulatory_names[-1]}"
        elif key not in spec.model_fields_set and regulatory not in (None, column):
            passed_over[column] = f"--{key} {regulatory}"

    if best_estimates:
        table.runtime.notices.warn(
            "best_estimate_in_capital",
            f"Capital rests on {' and '.join(best_estimates)}. A best estimate has no margin of conservatism, so the "
            f"RWA and the expected loss are not the regulatory ones. Pass {' '.join(best_estimates.values())}.",
        )
    if passed_over:
        table.runtime.notices.warn(
            "regulatory_estimate_not_used",
            f"Capital rests on {' and '.join(passed_over)} by default, and not on the model's regulatory estimate. "
            f"Pass {' '.join(passed_over.values())}.",
        )
