"""The asymptotic formulas of Choi, "A proportional differentiation model based on service level".

Jobs arrive at rate λ, their size has the generating function M, and class k has the head start r_k. Its
unfill rate u_k(t) is the probability that a job stays longer than t. The paper has two classes; with more,
the mean head start r̄ of all jobs takes the place of its θΔ. The formulas are limits for a long wait and fixed
head starts. `ldpath.solve` says when they do not apply.
"""

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ProblemError
from .._base.spec import Positive, Spec
from .._models.priority import Priority
from .._models.priority.model import PriorityKind
from .._models.priority.tail import Asymptotics

__all__ = ["constant", "decay_rate", "exponents", "ratios", "unfill_rates"]


class _GivenWait(Spec):
    wait: Positive


def decay_rate(model: Priority) -> float:
    """γ, the positive root of λ(M(γ) − 1) = γ (equation 3.2).

    Args:
        model: A stable `Priority` model.

    Returns:
        The rate at which every class's tail falls with the wait.

    Example:
        >>> model = ld.Priority(
        ...     arrival_rate=0.5, shares=[0.5, 0.5], head_starts=[2, 0], service=ld.Exponential(mean=1)
        ... )
        >>> round(decay_rate(model), 6)
        0.5
    """
    return PriorityKind(_checked(model)).tail().decay_rate


def constant(model: Priority) -> float:
    """C = (1 − ρ)M(γ) / (λM′(γ) − 1), the constant of Theorems 1 and 2.

    Args:
        model: A stable `Priority` model.

    Returns:
        The factor before the exponential.

    Example:
        >>> model = ld.Priority(
        ...     arrival_rate=0.5, shares=[0.5, 0.5], head_starts=[2, 0], service=ld.Exponential(mean=1)
        ... )
        >>> round(constant(model), 6)
        1.0
    """
    return PriorityKind(_checked(model)).tail().constant


def exponents(model: Priority, wait: float) -> NDArray[np.float64]:
    """γ(wait + r_k − r̄) for each class: Theorem 1 for class 1, and Theorem 2 for class 2.

    Args:
        model: A stable `Priority` model.
        wait: The time that the job is to exceed, its service included.

    Returns:
        One exponent for each class.

    Example:
        >>> model = ld.Priority(
        ...     arrival_rate=0.5, shares=[0.5, 0.5], head_starts=[2, 0], service=ld.Exponential(mean=1)
        ... )
        >>> exponents(model, 10).round(6).tolist()
        [5.5, 4.5]
    """
    return _formulas(model, wait).exponents


def unfill_rates(model: Priority, wait: float) -> NDArray[np.float64]:
    """C exp(−γ(wait + r_k − r̄)) for each class (equations 3.4 and 3.6), or 1 where that is more.

    Args:
        model: A stable `Priority` model.
        wait: The time that the job is to exceed, its service included.

    Returns:
        One probability for each class.

    Example:
        >>> model = ld.Priority(
        ...     arrival_rate=0.5, shares=[0.5, 0.5], head_starts=[2, 0], service=ld.Exponential(mean=1)
        ... )
        >>> unfill_rates(model, 10).round(5).tolist()
        [0.00409, 0.01111]
    """
    return _formulas(model, wait).unfill_rates


def ratios(model: Priority) -> NDArray[np.float64]:
    """Each class's unfill rate over that of the least favoured, exp(−γΔ), at a long wait (Corollary 1).

    Args:
        model: A stable `Priority` model.

    Returns:
        One ratio for each class.

    Example:
        >>> model = ld.Priority(
        ...     arrival_rate=0.5, shares=[0.5, 0.5], head_starts=[2, 0], service=ld.Exponential(mean=1)
        ... )
        >>> ratios(model).round(6).tolist()
        [0.367879, 1.0]
    """
    return _formulas(model, 1.0).ratios


def _formulas(model: Priority, wait: float) -> Asymptotics:
    return PriorityKind(_checked(model)).asymptotics(_GivenWait(wait=wait).wait)


def _checked(model: Priority) -> Priority:
    if not isinstance(model, Priority):
        raise ProblemError("must be an ldpath.Priority(...)", "model", model)
    return model
