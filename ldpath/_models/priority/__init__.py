"""Time-dependent priority (Choi)."""

from .model import Priority

__all__ = ["Priority"]
