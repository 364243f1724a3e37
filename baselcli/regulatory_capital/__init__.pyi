from .capital import irb_notices as irb_notices
from .capital_result import CapitalResult as CapitalResult
from .parameters import RWA_PER_CAPITAL as RWA_PER_CAPITAL
from .risk_weights import Irb as Irb, IrbSpec as IrbSpec
