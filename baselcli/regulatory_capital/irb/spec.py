"""The options of the IRB approach, which `capital` and `stress loans` share."""

from pydantic import field_validator

from baselcli.formulas.irb_parameters import ASSET_CLASSES, MAX_SCALING, SECURED_LGD_FLOORS, Regime
from baselcli.specs import Rate, Spec, Text, Topic

RULES = Topic("Capital rules")
LOANS = Topic("Loan details for capital")


class IrbSpec(Spec):
    """Which capital rules apply, and where the loan file has the details that they ask for."""

    asset_class: Text | None = RULES.option(
        None, f"Column of the class, or one class for all: {', '.join(ASSET_CLASSES)}.", "COL"
    )
    regime: Regime = RULES.option("basel3", "Final Basel III, or Basel II.")
    maturity: Text | None = LOANS.option(None, "Column of the maturity in years, or one number. Default: 2.5.", "COL|X")
    turnover: Text | None = LOANS.option(None, "Column of annual sales in EUR millions, for the SME adjustment.", "COL")
    financial: Text | None = LOANS.option(None, "Column that flags large or unregulated financial institutions.", "COL")
    transactor: Text | None = LOANS.option(None, "Column that flags QRRE transactors; the others are revolvers.", "COL")
    defaulted: Text | None = LOANS.option(None, "Column that flags loans in default, as a PD of 1 also does.", "COL")
    elbe: Text | None = LOANS.option(None, "Column of the best estimate of loss in default. Default: the LGD.", "COL")
    collateral: Text | None = LOANS.option(
        None, f"Column of the collateral, for LGD floors: {', '.join(SECURED_LGD_FLOORS)}.", "COL"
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
    foundation: bool = RULES.option(
        False, "Non-retail LGDs are supervisory values, to which no floor and no ELBE applies."
    )
    no_floors: bool = RULES.option(False, "Do not floor PD and LGD, nor EAD above the drawn amount.")
    scaling: Rate | None = RULES.option(
        None, "Factor on the risk weight. Default: 1.06 under Basel II, and otherwise 1.", "X", gt=0
    )

    @field_validator("scaling")
    @classmethod
    def _scaling_is_a_factor(cls, scaling: float | None) -> float | None:
        if scaling and scaling > MAX_SCALING:
            raise ValueError(f"{scaling:g} looks like a percentage. Give a factor, as in 1.06, or write it as 106%")
        return scaling
