"""Linear conditions on the queue lengths, such as `a <= 2b and not (0 < b < 1)`, read without `eval`."""

from .formula import Atom, Clause, Plane, Wording
from .parser import ParsedCondition, parse
from .tokens import check_name

__all__ = ["Atom", "Clause", "ParsedCondition", "Plane", "Wording", "check_name", "parse"]
