from .replicate import validate_replicate as validate_replicate
from .replicate_result import ReplicateResult as ReplicateResult
