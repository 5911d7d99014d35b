"""One buffer, with any sources and a varying service."""

from .model import Queue

__all__ = ["Queue"]
