from .replicate import validate_replicate as validate_replicate
from .result import ReplicateResult as ReplicateResult
