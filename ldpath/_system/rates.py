"""The rate of a move: a number, or a formula of the state."""

from functools import reduce
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .states import States


class Variable(NamedTuple):
    """The customers in a queue, or the value of a mode: entry `position` of the state."""

    position: int


class Operation(NamedTuple):
    """The operator applied to two or more operands, from left to right."""

    operator: Literal["+", "-", "*", "/", "min", "max"]
    operands: tuple["Rate", ...]


Rate = float | Variable | Operation

_OPERATORS = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "min": np.minimum,
    "max": np.maximum,
}


def evaluate(rate: Rate, states: States) -> NDArray[np.float64]:
    """The formula in each state; not a number where it divides by zero."""
    if isinstance(rate, Variable):
        return states[..., rate.position].astype(float)
    if not isinstance(rate, Operation):
        return np.full(states.shape[:-1], float(rate))
    first, *others = (evaluate(operand, states) for operand in rate.operands)
    if rate.operator == "/":
        others = [np.where(divisor == 0, np.nan, divisor) for divisor in others]
    return np.asarray(reduce(_OPERATORS[rate.operator], others, first))


def variables(rate: Rate) -> frozenset[int]:
    """The entries of the state that the formula reads."""
    if isinstance(rate, Operation):
        return frozenset().union(*map(variables, rate.operands))
    return frozenset([rate.position] if isinstance(rate, Variable) else [])
