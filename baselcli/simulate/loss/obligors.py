"""Borrowers with several facilities, and the largest of them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Integers
from baselcli.simulate.loss.factor_model import FactorModelLoans
from baselcli.tables import first_indices


def number_obligors(obligor_of_loan: pa.Array) -> tuple[Integers, pa.Array]:
    """Return each loan's obligor as a number, and the sorted names to which those numbers point."""
    names = obligor_of_loan.unique()
    names = names.take(pc.sort_indices(names))
    return first_indices(obligor_of_loan, names), names


class ObligorExposure(NamedTuple):
    """The totals of one obligor's facilities."""

    name: str
    facilities: int
    ead: float
    expected_loss: float


class ObligorSummary(NamedTuple):
    """The number of obligors in a portfolio or in a part of it, and the largest of them."""

    n: int
    largest: list[ObligorExposure]
    """These are sorted by falling exposure, and then by name."""
    under_several_factors: list[str]
    """From each part, this names the first obligor whose loans do not all have the same factor."""

    @classmethod
    def of(cls, loans: FactorModelLoans, names: pa.Array, largest_count: int) -> "ObligorSummary":
        """Summarise a part of the portfolio that holds all the loans of its obligors."""
        obligor = loans.obligor
        assert obligor is not None
        # Exposures are added in rising order, so that the sums, and any ties, do not depend on the order of the rows.
        by_size = np.argsort(loans.ead)
        ead = np.bincount(obligor[by_size], loans.ead[by_size])
        facilities = np.bincount(obligor)
        expected_loss = np.bincount(obligor, loans.expected_loss)
        largest = [
            ObligorExposure(
                name=names[number].as_py(),
                facilities=int(facilities[number]),
                ead=float(ead[number]),
                expected_loss=float(expected_loss[number]),
            )
            for number in np.argsort(-ead, kind="stable")[:largest_count].tolist()
        ]

        factor_of_one_loan = np.zeros(len(names), int)
        factor_of_one_loan[obligor] = loans.factor
        under_several_factors = np.unique(obligor[loans.factor != factor_of_one_loan[obligor]])
        return cls(len(names), largest, names.take(under_several_factors[:1]).to_pylist())

    def merged_with(self, other: "ObligorSummary", largest_count: int) -> "ObligorSummary":
        """Return the summary of two parts that have no obligor in common."""
        largest = sorted(self.largest + other.largest, key=lambda obligor: (-obligor.ead, obligor.name))
        under_several_factors = self.under_several_factors + other.under_several_factors
        return ObligorSummary(self.n + other.n, largest[:largest_count], under_several_factors)

    def check_one_factor_each(self) -> None:
        if self.under_several_factors:
            raise InputError(
                f"The borrower {quoted(min(self.under_several_factors))} has loans under several categories of "
                "--factor, but can follow only one. Give all its loans the same."
            )
