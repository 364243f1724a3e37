"""Borrowers with several facilities, and the largest of them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.simulate.loss.defaults import Loans
from baselcli.simulate.loss.result import NameContribution
from baselcli.tables import first_places


def numbered(written: pa.Array) -> tuple[Integers, pa.Array]:
    """Each loan's obligor as a number, and the names in that order."""
    names = written.unique()
    names = names.take(pc.sort_indices(names))
    return first_places(written, names), names


class Borrower(NamedTuple):
    name: str
    facilities: int
    ead: float
    expected_loss: float


class Borrowers(NamedTuple):
    n: int
    largest: list[Borrower]
    """By exposure, and then by name."""
    under_several_factors: list[str]

    @classmethod
    def of(cls, loans: Loans, names: pa.Array, largest: int) -> "Borrowers":
        obligor = loans.obligor
        assert obligor is not None
        by_size = np.argsort(loans.ead)  # So that the sums, and with them any ties, do not depend on the order of rows.
        ead = np.bincount(obligor[by_size], loans.ead[by_size])
        facilities, expected_loss = np.bincount(obligor), np.bincount(obligor, loans.pd * loans.lgd * loans.ead)
        top = [
            Borrower(names[each].as_py(), int(facilities[each]), float(ead[each]), float(expected_loss[each]))
            for each in np.argsort(-ead, kind="stable")[:largest].tolist()
        ]
        any_factor = np.zeros(len(names), int)
        any_factor[obligor] = loans.factor
        mixed = np.unique(obligor[loans.factor != any_factor[obligor]])
        return cls(len(names), top, names.take(mixed[:1]).to_pylist())

    def plus(self, other: "Borrowers", largest: int) -> "Borrowers":
        top = sorted(self.largest + other.largest, key=lambda each: (-each.ead, each.name))[:largest]
        return Borrowers(self.n + other.n, top, self.under_several_factors + other.under_several_factors)

    def check(self) -> None:
        if self.under_several_factors:
            raise InputError(
                f"The borrower {quoted(min(self.under_several_factors))} has loans under several categories of "
                "--factor, but can follow only one. Give all its loans the same."
            )

    def contributions(self, shortfalls: Floats, total: float) -> list[NameContribution]:
        return [
            NameContribution(
                obligor=each.name,
                facilities=each.facilities,
                ead=each.ead,
                expected_loss=each.expected_loss,
                expected_shortfall=shortfall,
                share=shortfall / total if total else None,
            )
            for each, shortfall in zip(self.largest, shortfalls.tolist(), strict=True)
        ]
