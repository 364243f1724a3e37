from .movement.result import MovementResult as MovementResult
from .result import EclResult as EclResult
