"""Join the shortest queue (Ridder and Shwartz)."""

from .kind import JSQKind
from .model import JSQ, MAX_QUEUES

__all__ = ["JSQ", "MAX_QUEUES", "JSQKind"]
