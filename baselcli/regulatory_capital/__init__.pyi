from baselcli.formulas.irb_parameters import RWA_PER_CAPITAL as RWA_PER_CAPITAL

from .irb.calculator import Irb as Irb, IrbSpec as IrbSpec
from .job import irb_notices as irb_notices
from .result import CapitalResult as CapitalResult
