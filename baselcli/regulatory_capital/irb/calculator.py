"""IRB risk weights for the loans of a chunk. This module reads their details, and `formulas.irb` has the formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.book import LoanFigure
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas import irb, irb_parameters
from baselcli.formulas.arguments import choice_key
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.irb import ASSET_CLASS_NAMES, COLLATERAL_NAMES
from baselcli.model import CreditLineAmounts
from baselcli.regulatory_capital.irb.notices import HUGE_TURNOVER, LARGE_TURNOVER, LONG_MATURITY, scaling_warnings
from baselcli.regulatory_capital.irb.scope import check_scope
from baselcli.regulatory_capital.irb.spec import IrbSpec
from baselcli.sample import DefaultFlag
from baselcli.specs import flag_name
from baselcli.tables import Chunk, Needs, Table

_FIGURE_OPTIONS = {
    "maturity": np.inf,
    "turnover": np.inf,
    "elbe": irb_parameters.MAX_LGD,
    "secured_share": 1,
    "standardised_ccf": 1,
}
"""The options that give a number for each loan, with the highest value that each may have."""
_FLAG_OPTIONS = ("defaulted", "financial", "transactor")
"""The options that name a column of yes or no."""
_CORPORATE = ASSET_CLASS_NAMES.index("corporate")
_QRRE = ASSET_CLASS_NAMES.index("qrre")
_BLANK = -1
_UNKNOWN = -2


class IrbWeights(NamedTuple):
    """What the IRB formulas give for each loan of a chunk."""

    classes: Integers
    """The place of each loan's asset class in `ASSET_CLASS_NAMES`."""
    risk_weight: Floats
    loss_rate: Floats
    """The expected loss for each unit of EAD."""
    is_foundation: Mask
    """Whether each loan is under the foundation approach, in which a default holds no capital."""
    counts: dict[str, int]
    """The number of loans on which each floor binds, and the counts that `irb_notices` needs."""


@dataclass(frozen=True)
class IrbCalculator:
    """The capital rules, with the columns of a table that hold the loans' details."""

    spec: IrbSpec
    asset_class: str | int
    """The column of the asset class, or the place in `ASSET_CLASS_NAMES` of the one class of all loans."""
    figures: Mapping[str, LoanFigure]
    """The source of each of `_FIGURE_OPTIONS` that was given."""
    flags: Mapping[str, DefaultFlag]
    """The column of each of `_FLAG_OPTIONS` that was given."""
    collateral: str | None
    has_lgd_model: bool
    has_ead_model: bool

    @classmethod
    def of(cls, table: Table, spec: IrbSpec, *, has_lgd_model: bool = True, has_ead_model: bool = False) -> Self:
        """Find the columns that the options name, and warn of options and columns that go unused.

        `has_lgd_model` and `has_ead_model` say that the LGDs or the EADs are known to be a model's estimates.
        """
        asset_class = _find_asset_class(table, spec.asset_class or "asset_class")
        if spec.secured_share and not spec.collateral:
            raise InputError("--secured-share needs --collateral.")
        figures = {
            key: LoanFigure.of_text(table, getattr(spec, key), flag_name(key), high=high)
            for key, high in _FIGURE_OPTIONS.items()
            if getattr(spec, key)
        }
        collateral = table.optional_column(spec.collateral, "--collateral")
        flags = {
            key: DefaultFlag.of(table, getattr(spec, key), None, flag_name(key))
            for key in _FLAG_OPTIONS
            if getattr(spec, key)
        }
        check_scope(table, spec, asset_class, has_ead_model=has_ead_model)
        table.runtime.notices.extend(scaling_warnings(spec.scaling))
        return cls(spec, asset_class, figures, flags, collateral, has_lgd_model, has_ead_model)

    @property
    def scaling(self) -> float:
        return irb.scaling_factor(self.spec.regime, self.spec.scaling)

    @property
    def needs(self) -> Needs:
        class_column = self.asset_class if isinstance(self.asset_class, str) else None
        return Needs(
            [figure.column for figure in self.figures.values()],
            [self.collateral, class_column, *(flag.column for flag in self.flags.values())],
        )

    def flagged(self, chunk: Chunk, option: str) -> Mask:
        """Mark the loans that the column of one of `_FLAG_OPTIONS` flags. Without that column, none is marked."""
        if option not in self.flags:
            return np.zeros(len(chunk), bool)
        return self.flags[option].values(chunk) == 1

    def weigh(self, chunk: Chunk, pd: Floats, lgd: Floats) -> IrbWeights:
        """Return the risk weights of loans with these PDs and LGDs, by the steps of `formulas.irb.risk_weight`."""
        regime = self.spec.regime
        classes = self._classes(chunk)
        in_default = (pd == 1) | self.flagged(chunk, "defaulted")
        collateral, secured_share = self._read_collateral(chunk, classes)
        pd_floor, lgd_floor = self._floors(chunk, classes, collateral, secured_share)
        floored_pd = np.where(in_default, 1, np.maximum(pd, pd_floor))
        floored_lgd = np.maximum(lgd, lgd_floor)

        is_financial = irb.has_financial_multiplier(classes, regime, self.flagged(chunk, "financial"))
        turnover = self._figure(chunk, "turnover")
        correlation = irb.asset_correlation(floored_pd, classes, regime, turnover=turnover, financial=is_financial)

        uses_maturity = irb.has_maturity_adjustment(classes) & ~in_default
        stated_maturity = self._figure(chunk, "maturity")
        maturity = np.where(uses_maturity, irb.effective_maturity(stated_maturity), np.nan)

        needs_foundation = irb.needs_foundation(classes, regime, turnover=turnover, financial=is_financial)
        is_foundation = irb.is_non_retail(classes) if self.spec.foundation else needs_foundation
        stated_elbe = self._figure(chunk, "elbe")
        elbe = np.where(is_foundation, np.nan, stated_elbe)
        is_unusual_lgd = self._unusual_foundation_lgds(lgd, classes, is_foundation, is_financial, collateral)

        marks = {
            "defaulted": in_default,
            "without_elbe": in_default & np.isnan(stated_elbe) & ~is_foundation,
            "elbe_set_aside": in_default & ~np.isnan(stated_elbe) & is_foundation,
            "lgd_above_one": lgd > 1,
            "own_lgd": is_unusual_lgd & (self.has_lgd_model or not self.spec.foundation),
            "own_ead": is_foundation & self.has_ead_model,
            "pd_floor": (pd < pd_floor) & ~in_default,
            "lgd_floor": lgd < lgd_floor,
            "tiny_pd": uses_maturity & (floored_pd < irb_parameters.MIN_PD_FOR_MATURITY),
            **_maturity_marks(stated_maturity, uses_maturity),
            **_turnover_marks(turnover, irb.is_sized_by_turnover(classes, is_financial)),
            **self._flag_marks(chunk, pd, classes, is_financial),
        }
        if self.spec.foundation:
            has_floor = (classes == _CORPORATE) & self._has_basel3_floors
            marks["changed_by_foundation"] = has_floor | (is_foundation & in_default & ~needs_foundation)
            marks["changed_by_foundation"] |= is_unusual_lgd & needs_foundation
        return IrbWeights(
            classes=classes,
            risk_weight=irb.risk_weight_after_floors(
                floored_pd, floored_lgd, correlation, maturity, elbe, self.scaling
            ),
            loss_rate=irb.expected_loss_rate(floored_pd, floored_lgd, elbe),
            is_foundation=is_foundation,
            counts={name: int(np.count_nonzero(mask)) for name, mask in marks.items()},
        )

    def ead_floor(self, chunk: Chunk, classes: Integers, line: CreditLineAmounts) -> Floats:
        """Return the floor under a bank's own estimate of each EAD. With --no-floors it is the drawn amount."""
        ccf = self._figure(chunk, "standardised_ccf")
        if self.spec.no_floors:
            return line.drawn
        return irb.ead_floor(line.drawn, line.undrawn, classes, self.spec.regime, standardised_ccf=ccf)

    @property
    def _has_basel3_floors(self) -> bool:
        return self.spec.regime == "basel3" and not self.spec.no_floors

    def _unusual_foundation_lgds(
        self, lgd: Floats, classes: Integers, is_foundation: Mask, is_financial: Mask, collateral: Integers | None
    ) -> Mask:
        """Mark the loans under the foundation approach whose LGD does not seem to be a supervisory value.

        Collateral lowers a supervisory LGD by any amount, so a secured loan is marked only if its LGD is a model's.
        """
        if not is_foundation.any():
            return is_foundation
        is_unusual = is_foundation & ~irb.is_unsecured_supervisory_lgd(lgd, classes, self.spec.regime, is_financial)
        if self.has_lgd_model or collateral is None:
            return is_unusual
        return is_unusual & (collateral >= len(irb_parameters.SECURED_LGD_FLOORS))

    def _flag_marks(self, chunk: Chunk, pd: Floats, classes: Integers, is_financial: Mask) -> dict[str, Mask]:
        """Mark the loans whose flags do not decide their treatment: their PD or their class overrules the flag."""
        marks = {}
        if "defaulted" in self.flags:
            marks["unflagged_pd_of_one"] = (pd == 1) & ~self.flagged(chunk, "defaulted")
        if "financial" in self.flags and self.spec.regime == "basel3":
            marks["financial_in_other_class"] = self.flagged(chunk, "financial") & ~is_financial
        if "transactor" in self.flags and self._has_basel3_floors:
            marks["transactor_in_other_class"] = self.flagged(chunk, "transactor") & (classes != _QRRE)
        return marks

    def _figure(self, chunk: Chunk, option: str) -> Floats:
        """Read one of `_FIGURE_OPTIONS`, with NaN for a blank. An option that was not given is a single NaN."""
        if option not in self.figures:
            return np.array(np.nan)
        return self.figures[option].values(chunk, blank=np.nan)

    def _classes(self, chunk: Chunk) -> Integers:
        if isinstance(self.asset_class, int):
            return np.full(len(chunk), self.asset_class)
        classes = _read_codes(chunk, self.asset_class, ASSET_CLASS_NAMES, "an asset class")
        chunk.refuse(classes == _BLANK, self.asset_class, "but every loan needs an asset class.")
        return classes

    def _floors(
        self, chunk: Chunk, classes: Integers, collateral: Integers | None, secured_share: Floats | float
    ) -> tuple[Floats, Floats]:
        """Return each loan's PD floor and its LGD floor. Only Basel III looks at transactors and collateral."""
        regime = self.spec.regime
        if self.spec.no_floors:
            return np.zeros(len(chunk)), np.zeros(len(chunk))
        if regime == "basel2":
            return irb.pd_floor(classes, regime), irb.lgd_floor(classes, regime)
        pd_floor = irb.pd_floor(classes, regime, transactor=self.flagged(chunk, "transactor"))
        lgd_floor = irb.lgd_floor(
            classes, regime, collateral=collateral, secured_share=secured_share, foundation=self.spec.foundation
        )
        return pd_floor, lgd_floor

    def _read_collateral(self, chunk: Chunk, classes: Integers) -> tuple[Integers | None, Floats | float]:
        """Return the place of each loan's collateral in `COLLATERAL_NAMES`, and the share that it secures."""
        if self.collateral is None or not self._has_basel3_floors:
            return None, 1.0
        collateral = _read_codes(chunk, self.collateral, COLLATERAL_NAMES, "a kind of collateral")
        collateral = np.where(collateral == _BLANK, COLLATERAL_NAMES.index("none"), collateral)
        if "secured_share" not in self.figures:
            return collateral, 1.0
        secured_share = self._figure(chunk, "secured_share")
        if column := self.figures["secured_share"].column:
            lacks_share = irb.has_secured_floor(classes, collateral) & np.isnan(secured_share)
            chunk.refuse(lacks_share, column, "but the loan has collateral. Fill it in.")
        return collateral, secured_share


def _find_asset_class(table: Table, name: str) -> str | int:
    """Return the column with this name, or else the place of the asset class with this name."""
    if column := table.find(name):
        return column
    if choice_key(name) in ASSET_CLASS_NAMES:
        return ASSET_CLASS_NAMES.index(choice_key(name))
    raise InputError(
        f"--asset-class: {quoted(name)} is neither a column of {table.name} nor a class. "
        f"{suggestion(name, [*ASSET_CLASS_NAMES, *table.columns])}"
    )


def _read_codes(chunk: Chunk, column: str, names: Sequence[str], meaning: str) -> Integers:
    """Return the place of each cell's label among the `names`, or `_BLANK`. Any other label is refused."""
    places = {name: place for place, name in enumerate(names)}
    labels = chunk.labels(column)
    codes = labels.lookup((places.get(choice_key(label), _UNKNOWN) for label in labels.values), _BLANK)
    chunk.refuse(codes == _UNKNOWN, column, f"which is not {meaning}. Use one of: {', '.join(names)}.")
    return codes


def _maturity_marks(maturity: Floats, uses_maturity: Mask) -> dict[str, Mask]:
    """Mark the loans whose stated maturity is missing, is floored or capped, or is too long to be in years."""
    return {
        "without_maturity": uses_maturity & np.isnan(maturity),
        "with_maturity": uses_maturity & ~np.isnan(maturity),
        "maturity_floor": uses_maturity & (maturity < irb_parameters.MIN_MATURITY),
        "maturity_cap": uses_maturity & (maturity > irb_parameters.MAX_MATURITY),
        "long_maturity": uses_maturity & (maturity >= LONG_MATURITY),
    }


def _turnover_marks(turnover: Floats, uses_turnover: Mask) -> dict[str, Mask]:
    """Mark the loans whose turnover makes them SMEs, or is too large to be in millions."""
    return {
        "with_turnover": uses_turnover & ~np.isnan(turnover),
        "sme": uses_turnover & (turnover < irb_parameters.MAX_SME_TURNOVER),
        "large_turnover": uses_turnover & (turnover >= LARGE_TURNOVER),
        "huge_turnover": turnover > HUGE_TURNOVER,
    }
