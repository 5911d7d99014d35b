"""Two queues whose servers follow Bernoulli schedules (Feng)."""

from .model import Polling

__all__ = ["Polling"]
