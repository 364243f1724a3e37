"""Choosing the columns of the PD, the LGD and the exposure. Economic capital takes best estimates."""

from typing import NamedTuple

from baselcli.errors import listed
from baselcli.tables import Table


class EstimateColumns(NamedTuple):
    """The columns of each loan's PD, LGD and exposure at default."""

    pd: str
    lgd: str
    ead: str


DEFAULT_COLUMNS = EstimateColumns("predicted_pd", "predicted_lgd", "ead")


def find_estimates(table: Table, *, pd: str | None, lgd: str | None, ead: str | None) -> EstimateColumns:
    """Return the columns that the user named. For any other, take the best estimate that `score` wrote, if it did."""
    named = {"pd": pd, "lgd": lgd, "ead": ead}
    columns = {kind: table.column(name or _unnamed_column(table, kind), f"--{kind}") for kind, name in named.items()}
    notices = table.runtime.notices

    chosen = [column for kind, column in columns.items() if not named[kind] and column == _best_estimate(table, kind)]
    if chosen:
        text = f"Losses use the best estimates, which have no margin of conservatism or floor: {listed(chosen)}."
        notices.note("best_estimates_used", text)
    if regulatory := [kind for kind, column in columns.items() if _is_regulatory(table, kind, column)]:
        advice = " ".join(f"--{kind} {_best_estimate(table, kind) or f'predicted_{kind}'}" for kind in regulatory)
        notices.warn(
            "regulatory_estimate_in_loss",
            f"Losses include the margin, floor or downturn of {listed(columns[kind] for kind in regulatory)}. "
            f"For the best estimates, pass {advice}.",
        )
    modelled_ead = table.find("predicted_ead")
    if modelled_ead and not ead and columns["ead"] == table.find(DEFAULT_COLUMNS.ead):
        text = f"The exposure is the column {columns['ead']}, and not the model's. For that, pass --ead {modelled_ead}."
        notices.warn("unused_column", text)
    return EstimateColumns(**columns)


def _best_estimate(table: Table, kind: str) -> str | None:
    return table.find(f"best_estimate_{kind}")


def _unnamed_column(table: Table, kind: str) -> str:
    default = getattr(DEFAULT_COLUMNS, kind)
    return _best_estimate(table, kind) or table.find(default) or table.find(f"predicted_{kind}") or default


def _is_regulatory(table: Table, kind: str, column: str) -> bool:
    """Return whether a column is meant for risk weights. A prediction is, if a best estimate stands beside it."""
    names = [f"downturn_{kind}", f"regulatory_{kind}"]
    if _best_estimate(table, kind):
        names += [f"predicted_{kind}", f"grade_{kind}"]
    return column in map(table.find, names)
