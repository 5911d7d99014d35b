"""A problem at scale n as two files for a model checker, which can then give a second opinion."""

import math
from typing import NamedTuple

from .._base import clock
from .._base.errors import ProblemError
from .._base.progress import Progress
from .._base.version import __version__
from .._output.words import number, question
from .._problem.problem import Problem, event_of, system_of
from .._system.system import MarkovSystem
from .digits import from_log
from .exact.limits import DEFAULT_TOLERANCE, QUICK_WORK, Budget, OutOfReach
from .exact.method import ExactMethod
from .exact.truncation import Exact
from .impossible import why_unreachable
from .limits import EXPORT_OVERTIME
from .prism import PrismWriter, comment
from .scaled import ScaledEvent


class Exported(NamedTuple):
    """The texts of the two files, and warnings."""

    model: str
    query: str
    notes: tuple[str, ...]


def exported(problem: Problem, scale: float, progress: Progress | None = None) -> Exported:
    """The chain and its property in the PRISM language. The exact method is run to find the caps."""
    system, event = system_of(problem), event_of(problem)
    if not isinstance(system, MarkovSystem):
        reason = "is not a Markov chain in continuous time; only jsq, jackson and network can be exported"
        raise ProblemError(reason, "model.kind", problem.model.kind)
    method = ExactMethod(problem, system, DEFAULT_TOLERANCE)
    try:
        is_unreachable = why_unreachable(system, event, scale)
        found = Exact(-math.inf, 0) if is_unreachable else method.at(scale, Budget(QUICK_WORK, progress))
        ours, notes = from_log(found.log_probability, 8), found.notes
    except OutOfReach as obstacle:
        ours, notes = (
            "",
            (f"The caps are not checked, because {obstacle}. Raise them until the value settles.",),
        )
    with clock.overtime(EXPORT_OVERTIME):
        writer = PrismWriter(system, ScaledEvent.of(event, scale), method.caps(scale))
    remarks = [problem.title] if problem.title else []
    remarks += [
        f"Written by ldpath {__version__}: {question(problem)}, at scale {number(scale, 10)}.",
        *notes,
    ]
    own_answer = [comment(f"The exact method of ldpath gives {ours}.")] if ours else []
    return Exported(writer.model(remarks), "\n".join([*own_answer, writer.query(), ""]), notes)
