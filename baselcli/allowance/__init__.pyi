from .ecl_result import EclResult as EclResult
from .movement_result import MovementResult as MovementResult
