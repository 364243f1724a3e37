"""What `prep lifetime` found, and how it is shown."""

from dataclasses import dataclass

from baselcli.results import Block, Facts, Result, figure


@dataclass(frozen=True, kw_only=True)
class LifetimeRowsResult(Result):
    """The loans' time at risk and how it ended. The book of one month has only the first three figures."""

    n: int = figure("Rows written", "count", "The number of rows in the output.")
    accounts: int = figure("Accounts read", "count", "The number of accounts in the whole history.")
    defaults: int = figure(
        "Defaults", "count", "The number of spells that end in default or, for a book, of the loans in default."
    )
    spells: int | None = figure(
        "Spells at risk", "count", "The number of unbroken runs of months at risk.", optional=True
    )
    months_at_risk: int | None = figure("Months at risk", "count", "The total length of the spells.", optional=True)
    prepaid: int | None = figure("Prepaid", "count", "The number of spells that end in prepayment.", optional=True)
    matured: int | None = figure("Matured", "count", "The number of loans that were repaid at maturity.", optional=True)
    late_entries: int | None = figure(
        "First seen after origination", "count", "The number of spells that start at an age above 0.", optional=True
    )
    never_at_risk: int | None = figure(
        "Never at risk", "count", "The number of accounts without a spell.", optional=True
    )
    later_defaults: int | None = figure(
        "Defaults after a cure, left out", "count", "The number of new defaults that end no spell.", optional=True
    )

    def describe(self) -> list[Block]:
        if self.spells is None:
            return [Facts.of("The book", self, "n", "defaults", labels={"n": "Loans", "defaults": "In default"})]
        names = [
            "accounts",
            "never_at_risk",
            "spells",
            "late_entries",
            "months_at_risk",
            "defaults",
            "prepaid",
            "matured",
        ]
        if self.later_defaults:
            names.append("later_defaults")
        return [Facts.of("Time at risk", self, *names, "n")]
