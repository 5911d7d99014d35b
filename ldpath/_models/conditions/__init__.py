"""The language of conditions, such as `a <= 2b and server == up`, and of rates, such as `3*min(count(a), 2)`.

Text goes through `tokens` and `grammar` into a tree. `condition` reads a tree as a set of states, and `rate`
as a formula, each with the names in a `Vocabulary`. Nothing is ever run as Python.
"""

from .condition import Condition, read_condition
from .rate import read_rate
from .tokens import check_name
from .vocabulary import Vocabulary

__all__ = [
    "Condition",
    "Vocabulary",
    "check_name",
    "read_condition",
    "read_rate",
]
