"""Users' own networks: transitions with a rate, a jump and a linear condition."""

from .model import Network

__all__ = ["Network"]
