"""Models that users write in Python. `ldpath.extend` is their public face."""

from .model import CustomModel
from .parts import CustomFlow, CustomRegion, Either

__all__ = ["CustomFlow", "CustomModel", "CustomRegion", "Either"]
