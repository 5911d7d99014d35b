"""The head starts that give each class a wanted share of late jobs (Choi's equation 3.9)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import ProblemError
from .._base.spec import Positive, Positives, Spec, require_length
from .._models.priority import Priority
from .._models.priority.model import PriorityKind


class _Ratio(Spec):
    ratios: Positive


class _Ratios(Spec):
    ratios: Positives


def head_starts_for(model: Priority, ratios: float | Sequence[float]) -> tuple[float, ...]:
    """Head starts with which the classes' unfill rates, at a long wait, are in proportion to `ratios`.

    Solve with them to see whether your wait is long enough: the result warns if it is not.

    Args:
        model: A stable priority model. Its own head starts are ignored.
        ratios: One number for each class, the least for class 1; or, for two classes, class 1's unfill rate
            over class 2's.

    Returns:
        A head start for each class. The least is 0.

    Example:
        >>> jobs = {"arrival_rate": 0.5, "shares": [0.5, 0.5], "service": ld.Exponential(mean=1)}
        >>> [round(start, 3) for start in ld.head_starts_for(ld.Priority(**jobs, head_starts=[0, 0]), 0.1)]
        [4.605, 0.0]
    """
    if not isinstance(model, Priority):
        raise ProblemError("must be an ldpath.Priority(...)", "model", model)
    keys: dict[str, Any] = {"ratios": ratios}
    if isinstance(ratios, list | tuple | range) or np.ndim(ratios) or len(model.shares) > 2:
        wanted = _Ratios(**keys).ratios
    else:
        wanted = (_Ratio(**keys).ratios, 1.0)
    require_length("ratios", wanted, len(model.shares), "class")
    if wanted[0] > min(wanted):
        reason = "class 1 has the largest head start, so it is late least often; give it the least ratio"
        raise ProblemError(reason, "ratios", ratios)
    decay_rate = PriorityKind(model).tail().decay_rate
    return tuple(math.log(max(wanted) / ratio) / decay_rate for ratio in wanted)
