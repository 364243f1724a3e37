from .irb.calculator import IrbCalculator as IrbCalculator
from .irb.notices import irb_notices as irb_notices
from .irb.spec import IrbSpec as IrbSpec
from .result import CapitalResult as CapitalResult
