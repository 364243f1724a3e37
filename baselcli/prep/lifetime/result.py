"""What `prep lifetime` found, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.results import IF_SET, Block, Facts, Result


@dataclass(frozen=True, kw_only=True)
class LifetimeRowsResult(Result):
    """For the book of one month, `defaults` are the loans in default then, and the figures of spells do not apply."""

    n: int
    accounts: int
    defaults: int
    spells: int | None = field(default=None, metadata=IF_SET)
    months_at_risk: int | None = field(default=None, metadata=IF_SET)
    prepaid: int | None = field(default=None, metadata=IF_SET)
    matured: int | None = field(default=None, metadata=IF_SET)
    late_entries: int | None = field(default=None, metadata=IF_SET)
    never_at_risk: int | None = field(default=None, metadata=IF_SET)
    later_defaults: int | None = field(default=None, metadata=IF_SET)

    def describe(self) -> list[Block]:
        if self.spells is None:
            return [Facts("The book", [("Loans", self.n, "count"), ("In default", self.defaults, "count")])]
        return [
            Facts.of_known(
                "Time at risk",
                [
                    ("Accounts read", self.accounts, "count"),
                    ("Never at risk", self.never_at_risk, "count"),
                    ("Spells at risk", self.spells, "count"),
                    ("First seen after origination", self.late_entries, "count"),
                    ("Months at risk", self.months_at_risk, "count"),
                    ("Defaults", self.defaults, "count"),
                    ("Prepaid", self.prepaid, "count"),
                    ("Matured", self.matured, "count"),
                    ("Defaults after a cure, left out", self.later_defaults or None, "count"),
                    ("Rows written", self.n, "count"),
                ],
            )
        ]
