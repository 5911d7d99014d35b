"""Models that users write in Python. `ldpath.extend` is their public face."""

from .model import Model
from .parts import Either, Flow, Region

__all__ = ["Either", "Flow", "Model", "Region"]
