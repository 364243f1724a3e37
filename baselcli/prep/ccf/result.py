"""What `prep ccf` found, and how it is shown."""

from dataclasses import dataclass

from baselcli.prep.ccf.factors import RealisedFactors
from baselcli.results import Block, Chart, Facts, Grid, Result, Series, figure

_LEFT_OUT = {
    "already_in_default": "In default from the account's first row",
    "before_history": "Reference month before the file starts",
    "without_amounts": "No drawn amount or no limit",
    "not_at_horizon": "Young, or reference month missing",
}
"""The label of each reason to leave a default out."""
_RULES = {
    "younger_than_horizon": ("Opened or cured within the horizon", "first performing month"),
    "reference_month_missing": ("Reference month missing", "last month before it"),
    "repeat_defaults": ("Repeat default", "a row of its own"),
    "late_at_reference": ("Already 30 days late", "kept; let arrears be a driver"),
    "amount_from_another_month": ("Blank balance or limit", "last one before it"),
    "credit_balances": ("Credit balance", "counts as 0"),
    "written_off": ("Written off to 0 at default", "balance of the month before"),
    "repaid_at_default": ("Repaid to 0 at default", "exposure of 0"),
    "limit_raised": ("Limit raised before default", "limit of the reference month"),
    "limit_cut": ("Limit cut before default", "limit of the reference month"),
    "no_undrawn": ("Nothing undrawn", "ccf is blank"),
}
"""The label of each special case, and the rule by which it is treated."""


@dataclass(frozen=True, kw_only=True)
class CcfResult(Result):
    """The defaults of credit lines that were kept, and their realised factors."""

    n: int = figure("Defaults kept", "count", "The number of defaults that were written.")
    horizon: int = figure("Horizon in months", "count", "The months from the reference month to the default.")
    total_drawn: float = figure("Drawn before", "money", "The sum of the drawn amounts in the reference months.")
    total_ead: float = figure("Exposure at default", "money", "The sum of the exposures at default.")
    left_out: dict[str, int]
    """The number of defaults that were left out for each reason."""
    cases: dict[str, int]
    """The number of the kept defaults in each special case."""
    overall: RealisedFactors
    by_utilisation: list[RealisedFactors]

    def describe(self) -> list[Block]:
        labels = {"total_drawn": f"Drawn {self.horizon} months before"} if self.horizon > 1 else {}
        summary = Facts.of("Defaults", self, "n", "total_drawn", "total_ead", labels=labels)
        return [self._rules_grid(), self._factors_grid(), summary, *self._spread_charts()]

    def _rules_grid(self) -> Grid:
        rows = [(_LEFT_OUT[reason], count, "left out") for reason, count in self.left_out.items() if count]
        rows += [(label, self.cases[case], rule) for case, (label, rule) in _RULES.items() if self.cases[case]]
        return Grid("Cases with a rule", [("Case", "text"), ("Defaults", "count"), ("Rule", "text")], rows)

    def _factors_grid(self) -> Grid:
        return Grid.of(
            "Realised factors by utilisation in the reference month",
            [band for band in (*self.by_utilisation, self.overall) if band.n],
            caption="Where little is undrawn the CCF is unstable, and the limit factor is not. "
            "`fit-ead` can switch there.",
        )

    def _spread_charts(self) -> list[Chart]:
        """Return the chart of both factors' standard deviations, if any band has them."""
        bands = [band for band in self.by_utilisation if band.sd_ccf and band.sd_limit_factor]
        if not bands:
            return []
        names = [band.utilisation for band in bands]
        series = [
            Series("Conversion factor", names, [band.sd_ccf or 0 for band in bands]),
            Series("Limit factor", names, [band.sd_limit_factor or 0 for band in bands]),
        ]
        return [Chart("Spread of the realised factors", "Utilisation", "Standard deviation", series, log_y=True)]
