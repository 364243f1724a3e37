"""Every regulatory number of the IRB approach, with its paragraph.

A bare number is a paragraph of Basel II, in the text of June 2006. CRE is the Basel Framework of 2023, which holds
final Basel III.
"""

from typing import Literal, NamedTuple

Regime = Literal["basel3", "basel2"]


class ClassParameters(NamedTuple):
    """The numbers of one asset class.

    The asset correlation runs from its value at a PD of 0 to its value at a PD of 1. The weight of the second is
    `(1 − e^(−decay·PD)) / (1 − e^(−decay))`. The LGD floors are those of an exposure without collateral.
    """

    correlation_at_0: float
    correlation_at_1: float
    decay: float
    has_maturity: bool
    pd_floor_basel2: float
    pd_floor_basel3: float
    lgd_floor_basel2: float
    lgd_floor_basel3: float


# fmt: off
ASSET_CLASSES = {
    #                                       correlation     maturity  PD floor        LGD floor
    #                                       PD 0  PD 1 decay          II      III     II    III
    # 272, 285; CRE31.5, 32.4, 32.16
    "corporate":            ClassParameters(0.24, 0.12, 50, True,  0.0003, 0.0005, 0.00, 0.25),
    # 272, 285; CRE31.5, 32.4, 32.16
    "sovereign":            ClassParameters(0.24, 0.12, 50, True,  0.0000, 0.0000, 0.00, 0.00),
    # 272, 285; CRE31.5, 32.4, 30.34
    "bank":                 ClassParameters(0.24, 0.12, 50, True,  0.0003, 0.0005, 0.00, 0.00),
    # 328, 331, 266; CRE31.14, 32.58
    "residential_mortgage": ClassParameters(0.15, 0.15,  1, False, 0.0003, 0.0005, 0.10, 0.05),
    # 329, 331; CRE31.15, 32.58. QRRE stands for qualifying revolving retail exposures.
    "qrre":                 ClassParameters(0.04, 0.04,  1, False, 0.0003, 0.0010, 0.00, 0.50),
    # 330, 331; CRE31.16, 32.58
    "other_retail":         ClassParameters(0.16, 0.03, 35, False, 0.0003, 0.0005, 0.00, 0.30),
}
SECURED_LGD_FLOORS = {                                          # CRE32.16-17, 32.58-59
    "financial": 0.00, "receivables": 0.10, "real_estate": 0.10, "other_physical": 0.15,
}
SENIOR_LGD           = 0.45                                     # 287; CRE32.6, supervisory and unsecured
SENIOR_CORPORATE_LGD = 0.40                                     # CRE32.6, unless financial; not in Basel II
SUBORDINATED_LGD     = 0.75                                     # 288; CRE32.7
CONFIDENCE           = 0.999                                    # 272; CRE31.5
MATURITY_SLOPE       = (0.11852, 0.05478)                       # 272; CRE31.5
DEFAULT_MATURITY     = 2.5                                      # 318; CRE32.44
MIN_MATURITY         = 1.0                                      # 320; CRE32.46
MAX_MATURITY         = 5.0                                      # 320; CRE32.46
MIN_SME_TURNOVER     = 5.0                                      # 273; CRE31.8, in EUR millions
MAX_SME_TURNOVER     = 50.0                                     # 273; CRE31.8, in EUR millions
MAX_AIRB_TURNOVER    = 500.0                                    # CRE30.34, in EUR millions; not in Basel II
SME_REDUCTION        = 0.04                                     # 273; CRE31.8
FINANCIAL_MULTIPLIER = 1.25                                     # CRE31.7; not in Basel II
TRANSACTOR_PD_FLOOR  = 0.0005                                   # CRE32.58
COMMITMENT_CCF       = 0.4                                      # CRE20.98
CANCELLABLE_CCF      = 0.1                                      # CRE20.100; QRRE is uncommitted by definition
EAD_FLOOR_SHARE      = {"basel2": 0.0, "basel3": 0.5}           # 474; CRE32.36, 32.64, of the standardised CCF
SCALING              = {"basel2": 1.06, "basel3": 1.0}          # 44; none in CRE31
RWA_PER_CAPITAL      = 12.5                                     # 272; CRE31.5
# fmt: on

MIN_PD_FOR_MATURITY = 1e-5
"""This number is not in the texts. The maturity adjustment has a pole at a PD of 2.93e-6, so a PD below this one takes
the adjustment of this one."""
MAX_LGD = 2.0
"""This number is not in the texts. Costs and interest can take an LGD above 1, but one above this is a percentage."""
MAX_SCALING = 10.0
"""This number is not in the texts. A scaling factor above it is a percentage."""
