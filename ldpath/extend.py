"""Add a model in Python: subclass `Model`, and state its regions and what flows in each.

`Source`, `Positive`, `NonNegative` and `Probability` are types for the model's fields. They accept what the
built-in models accept, and refuse the rest with a `ProblemError`.
"""

from ._base.spec import NonNegative, Positive, Probability
from ._models.custom import CustomFlow as Flow
from ._models.custom import CustomModel as Model
from ._models.custom import CustomRegion as Region
from ._models.custom import Either
from ._sources import AnySource as Source

__all__ = ["Either", "Flow", "Model", "NonNegative", "Positive", "Probability", "Region", "Source"]
