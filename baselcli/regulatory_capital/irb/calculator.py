"""IRB risk weights for the loans of a chunk."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas import irb_parameters
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.irb_parameters import CLASSES, Regime
from baselcli.formulas.one_factor import default_rate_quantile
from baselcli.model import Amounts
from baselcli.regulatory_capital.inputs import Input
from baselcli.sample import DefaultFlag
from baselcli.specs import Spec, Text, Topic, flag_name
from baselcli.tables import Chunk, Needs, Table

RULES = Topic("Capital rules")
LOANS = Topic("Loan details for capital")
LONG_MATURITY, LARGE_TURNOVER, HUGE_TURNOVER = 10, 1_000, 1_000_000
"""If most loans reach the first two, or any the last, the unit is in doubt."""
_CORPORATE, _SOVEREIGN, _BANK, _QRRE, _OTHER_RETAIL = (
    list(CLASSES).index(name) for name in ("corporate", "sovereign", "bank", "qrre", "other_retail")
)
_HIGHEST = {"maturity": np.inf, "turnover": np.inf, "elbe": 1, "secured_share": 1, "standardised_ccf": 1}
_FLAGS = ("defaulted", "financial", "transactor")
_UNKNOWN = -2


def _parameter(name: str, classes: Integers) -> Floats:
    """A field of AssetClass, for each loan."""
    return np.array([getattr(each, name) for each in CLASSES.values()], float)[classes]


class IrbSpec(Spec):
    asset_class: Text | None = RULES.option(
        None, f"Column of the class, or one class for all: {', '.join(CLASSES)}.", "COL"
    )
    regime: Regime = RULES.option("basel3", "Final Basel III, or Basel II.")
    maturity: Text | None = LOANS.option(None, "Column of the maturity in years, or one number. Default: 2.5.", "COL|X")
    turnover: Text | None = LOANS.option(None, "Column of annual sales in EUR millions, for the SME adjustment.", "COL")
    financial: Text | None = LOANS.option(None, "Column that flags large or unregulated financial institutions.", "COL")
    transactor: Text | None = LOANS.option(None, "Column that flags QRRE transactors; the others are revolvers.", "COL")
    defaulted: Text | None = LOANS.option(None, "Column that flags loans in default, as a PD of 1 also does.", "COL")
    elbe: Text | None = LOANS.option(None, "Column of the best estimate of loss in default. Default: the LGD.", "COL")
    collateral: Text | None = LOANS.option(
        None, f"Column of the collateral, for LGD floors: {', '.join(irb_parameters.SECURED_LGD_FLOORS)}.", "COL"
    )
    secured_share: Text | None = LOANS.option(
        None, "Column of the share that the collateral covers after haircuts. Default: all.", "COL"
    )
    standardised_ccf: Text | None = LOANS.option(
        None,
        "Column of a credit line's standardised conversion factor, or one number, for the EAD floor. "
        "Default: 10% for QRRE, else 40%.",
        "COL|X",
    )
    foundation: bool = RULES.option(False, "Corporate LGDs are supervisory values, to which no floor applies.")
    no_floors: bool = RULES.option(False, "Do not floor PD and LGD, nor EAD above the drawn amount.")
    scaling: float | None = RULES.option(
        None, "Factor on the risk weight. Default: 1.06 under Basel II, and otherwise 1.", "X", gt=0
    )


def capital_requirement(pd: Floats, lgd: Floats, correlation: Floats, maturity: Floats, has_maturity: Mask) -> Floats:
    """`K = LGD·(cPD − PD)·(1 + (M − 2.5)·b)/(1 − 1.5·b)`, without the last factor for retail."""
    constant, slope = irb_parameters.MATURITY_SLOPE
    b = (constant - slope * np.log(np.maximum(pd, irb_parameters.LEAST_MATURITY_PD))) ** 2
    adjustment = np.where(has_maturity, (1 + (maturity - 2.5) * b) / (1 - 1.5 * b), 1)
    return np.maximum(lgd * (default_rate_quantile(pd, correlation, irb_parameters.CONFIDENCE) - pd) * adjustment, 0)


class Weights(NamedTuple):
    classes: Integers
    risk_weight: Floats
    loss_rate: Floats
    counts: dict[str, int]


def _key(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def _places(chunk: Chunk, column: str, names: Sequence[str], what: str) -> Integers:
    """-1 where blank."""
    labels = chunk.labels(column)
    places = labels.lookup(
        (names.index(_key(value)) if _key(value) in names else _UNKNOWN for value in labels.values), -1
    )
    chunk.refuse(places == _UNKNOWN, column, f"which is not {what}. Use one of: {', '.join(names)}.")
    return places


@dataclass(frozen=True)
class Irb:
    spec: IrbSpec
    asset_class: str | int
    """A column, or the place of the one class."""
    numbers: Mapping[str, Input]
    collateral: str | None
    flags: Mapping[str, DefaultFlag]

    @classmethod
    def of(cls, table: Table, spec: IrbSpec) -> "Irb":
        name = spec.asset_class or "asset_class"
        if not (table.find(name) or _key(name) in CLASSES):
            raise InputError(
                f"--asset-class: {quoted(name)} is neither a column of {table.name} nor a class. "
                f"{suggestion(name, [*CLASSES, *table.columns])}"
            )
        if spec.secured_share and not spec.collateral:
            raise InputError("--secured-share needs --collateral.")
        given = {key: value for key in (*_HIGHEST, *_FLAGS, "collateral") if (value := getattr(spec, key))}
        for key in (*_HIGHEST, *_FLAGS, "collateral"):
            if key not in given and (column := table.find(key)):
                table.runtime.warn(f"The column {column} is not used. Pass {flag_name(key)} {column} to use it.")
        return cls(
            spec,
            table.find(name) or list(CLASSES).index(_key(name)),
            {
                key: Input.of(table, given[key], flag_name(key), high=high)
                for key, high in _HIGHEST.items()
                if key in given
            },
            table.optional_column(spec.collateral, "--collateral"),
            {key: DefaultFlag.of(table, given[key], None, flag_name(key)) for key in _FLAGS if key in given},
        )

    @property
    def scaling(self) -> float:
        return self.spec.scaling or irb_parameters.SCALING[self.spec.regime]

    @property
    def needs(self) -> Needs:
        text = [self.collateral, self.asset_class if isinstance(self.asset_class, str) else None]
        return Needs(
            [each.column for each in self.numbers.values()], [*text, *(flag.column for flag in self.flags.values())]
        )

    def flagged(self, chunk: Chunk, key: str) -> Mask:
        return self.flags[key].values(chunk) == 1 if key in self.flags else np.zeros(len(chunk), bool)

    def weigh(self, chunk: Chunk, pd: Floats, lgd: Floats) -> Weights:
        classes, defaulted = self._classes(chunk), (pd == 1) | self.flagged(chunk, "defaulted")
        pd_floor, lgd_floor = self._floors(chunk, classes)
        marks = {"defaulted": defaulted, "pd_floor": (pd < pd_floor) & ~defaulted, "lgd_floor": lgd < lgd_floor}
        pd, lgd = np.maximum(pd, pd_floor), np.maximum(lgd, lgd_floor)

        has_maturity = (_parameter("has_maturity", classes) == 1) & ~defaulted
        marks["tiny_pd"] = has_maturity & (pd < irb_parameters.LEAST_MATURITY_PD)
        correlation, maturity = self._correlation(chunk, classes, pd, marks), self._maturity(chunk, has_maturity, marks)
        performing = self.scaling * capital_requirement(pd, lgd, correlation, maturity, has_maturity)

        elbe = self._number(chunk, "elbe")
        marks["no_elbe"], elbe = defaulted & np.isnan(elbe), np.where(np.isnan(elbe), lgd, elbe)
        in_default = np.maximum(lgd - elbe, 0)  # Without the scaling: CRR 153(1)(ii).
        risk_weight = irb_parameters.RWA_PER_CAPITAL * np.where(defaulted, in_default, performing)
        counts = {key: int(mark.sum()) for key, mark in marks.items()}
        return Weights(classes, risk_weight, np.where(defaulted, elbe, pd * lgd), counts)

    def ead_floor(self, chunk: Chunk, classes: Integers, line: Amounts) -> Floats:
        """Of an own estimate: the drawn amount, and under Basel III half of the standardised conversion of the rest."""
        usual = np.where(classes == _QRRE, irb_parameters.CANCELLABLE_CCF, irb_parameters.COMMITMENT_CCF)
        given = self._number(chunk, "standardised_ccf")
        share = 0.0 if self.spec.no_floors else irb_parameters.EAD_FLOOR_SHARE[self.spec.regime]
        return line.drawn + share * (classes != _SOVEREIGN) * np.where(np.isnan(given), usual, given) * line.undrawn

    def _number(self, chunk: Chunk, key: str) -> Floats:
        return self.numbers[key].values(chunk) if key in self.numbers else np.full(len(chunk), np.nan)

    def _classes(self, chunk: Chunk) -> Integers:
        if isinstance(self.asset_class, int):
            return np.full(len(chunk), self.asset_class)
        classes = _places(chunk, self.asset_class, list(CLASSES), "an asset class")
        chunk.refuse(classes < 0, self.asset_class, "but every loan needs an asset class.")
        return classes

    def _floors(self, chunk: Chunk, classes: Integers) -> tuple[Floats, Floats]:
        """Of the PD, and of the LGD."""
        if self.spec.no_floors:
            return np.zeros(len(chunk)), np.zeros(len(chunk))
        if self.spec.regime == "basel2":
            return _parameter("pd_floor_basel2", classes), _parameter("lgd_floor_basel2", classes)
        is_transactor = (classes == _QRRE) & self.flagged(chunk, "transactor")
        pd_floor = np.where(is_transactor, irb_parameters.TRANSACTOR_PD_FLOOR, _parameter("pd_floor_basel3", classes))
        lgd_floor = self._with_collateral(chunk, classes, _parameter("lgd_floor_basel3", classes))
        return pd_floor, np.where((classes == _CORPORATE) & self.spec.foundation, 0, lgd_floor)

    def _with_collateral(self, chunk: Chunk, classes: Integers, unsecured_floor: Floats) -> Floats:
        if self.collateral is None:
            return unsecured_floor
        floors = {**irb_parameters.SECURED_LGD_FLOORS, "none": np.nan, "unsecured": np.nan}
        secured_floor = np.array(list(floors.values()))[
            _places(chunk, self.collateral, list(floors), "a kind of collateral")
        ]
        applies, share = ~np.isnan(secured_floor) & np.isin(classes, [_CORPORATE, _OTHER_RETAIL]), np.ones(len(chunk))
        if secured := self.numbers.get("secured_share"):
            share = secured.values(chunk)
            chunk.refuse(applies & np.isnan(share), secured.column or "", "but the loan has collateral. Fill it in.")
        return np.where(applies, share * secured_floor + (1 - share) * unsecured_floor, unsecured_floor)

    def _maturity(self, chunk: Chunk, applies: Mask, marks: dict[str, Mask]) -> Floats:
        maturity, (shortest, longest) = self._number(chunk, "maturity"), irb_parameters.MATURITY_RANGE
        marks["usual_maturity"] = applies & np.isnan(maturity)
        marks["with_maturity"] = applies & ~np.isnan(maturity)
        marks["maturity_floor"] = applies & (maturity < shortest)
        marks["maturity_cap"] = applies & (maturity > longest)
        marks["long_maturity"] = applies & (maturity >= LONG_MATURITY)
        return np.clip(np.nan_to_num(maturity, nan=irb_parameters.USUAL_MATURITY), shortest, longest)

    def _correlation(self, chunk: Chunk, classes: Integers, pd: Floats, marks: dict[str, Mask]) -> Floats:
        at_0, at_1, decay = (_parameter(name, classes) for name in ("correlation_at_0", "correlation_at_1", "decay"))
        correlation = at_0 + (at_1 - at_0) * np.expm1(-decay * pd) / np.expm1(-decay)
        financial = (
            self.flagged(chunk, "financial") & np.isin(classes, [_CORPORATE, _BANK]) & (self.spec.regime == "basel3")
        )
        turnover, (least, most) = self._number(chunk, "turnover"), irb_parameters.SME_TURNOVER
        marks["with_turnover"] = (classes == _CORPORATE) & ~financial & ~np.isnan(turnover)
        marks["sme"] = marks["with_turnover"] & (turnover < most)
        marks["large_turnover"] = marks["with_turnover"] & (turnover >= LARGE_TURNOVER)
        marks["huge_turnover"] = turnover > HUGE_TURNOVER
        reduction = irb_parameters.SME_REDUCTION * (most - np.maximum(turnover, least)) / (most - least)
        correlation = np.where(marks["sme"], correlation - reduction, correlation)
        return np.where(financial, irb_parameters.FINANCIAL_MULTIPLIER * correlation, correlation)
