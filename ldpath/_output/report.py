"""What there is to say about a path, as blocks that `text` and `html` then lay out."""

import math
from collections.abc import Iterator, Sequence

from .._models.kind import kind_of
from .._system.event import Timing
from . import tolerances
from .blocks import Block, Facts, Grid, Heading, Paragraph
from .records import PathRecord, ResultRecord, Status
from .segment_tables import MOST_ROWS, segment_tables, story_of_modes
from .words import figures, number, question, regions_in_order, starts_at_rest, state

_RATE_FUNCTIONS = {
    "bracketed": "the costs along walls and among modes have lower and upper bounds that meet",
    "lower_bound": "the costs shown are lower bounds; more time may narrow the bracket, and the probability "
    "at a few scales will tell more",
}

_UNPRINTED_DETAILS = ("depths", "lower_costs", "upper_costs", "resting_point")
"""The steps by which a bracket closed are too long for a line, and the resting point is the path's start."""


def report(path: PathRecord, *, notes: bool = True) -> Iterator[Block]:
    """Everything about a result, or about a path alone."""
    if path.problem.title:
        yield Heading(path.problem.title)
    yield Facts(list(_result_facts(path) if isinstance(path, ResultRecord) else _path_facts(path)))
    if isinstance(path, ResultRecord) and path.story:
        yield Paragraph(path.story)
    if path.segments:
        yield from story_of_modes(path)
        yield from segment_tables(path)
    elif not isinstance(path, ResultRecord):
        yield Paragraph(f"The path stays at {state(path.corners[0].tolist())}.")
    elif math.isfinite(path.exponent):
        is_stationary = kind_of(path.problem.model).timing(path.problem.event) == Timing.STATIONARY
        where = "The system usually rests" if is_stationary else "The start already lies"
        yield Paragraph(f"{where} in the target.")
    if isinstance(path, ResultRecord):
        if path.sensitivities:
            yield _sensitivities(path)
        yield from (Paragraph(f"Note: {note}") for note in path.notes if notes)


def ranking(paths: Sequence[PathRecord]) -> Iterator[Block]:
    """Candidates, the cheapest first, and by how much each loses to that one."""
    if not paths:
        yield Paragraph("No path to the target was found.")
        return
    problem, best = paths[0].problem, paths[0].cost
    if problem.title:
        yield Heading(problem.title)
    yield Facts([("event", question(problem))])
    rows = [
        (
            str(rank),
            number(path.cost, 7),
            _loss(path.cost, best) if rank > 1 else "",
            number(path.duration),
            regions_in_order(path.topology) or "(the start lies in the target)",
        )
        for rank, path in enumerate(paths, 1)
    ]
    caption = "At scale n, a path that loses by d is about exp(-n d) times as likely as the first."
    yield Grid(caption, ("", "cost", "loses by", "duration", "topology"), rows, ">>>><")


def _loss(cost: float, best: float) -> str:
    if math.isclose(cost, best, rel_tol=tolerances.SAME):
        return "a tie"
    return number(cost - best) + (
        f" ({number(100 * (cost / best - 1), 3)}%)" if best > tolerances.NOISE * cost else ""
    )


def _path_facts(path: PathRecord) -> Iterator[tuple[str, str]]:
    yield "model", f"{path.problem.model.kind}{_coordinates(path)}"
    yield "cost", number(path.cost, 7)
    yield "duration", number(path.duration, 7)


def _result_facts(result: ResultRecord) -> Iterator[tuple[str, str]]:
    yield "model", f"{result.problem.model.kind}{_coordinates(result)}"
    yield "event", question(result.problem)
    yield "exponent", number(result.exponent, 7) + _meaning(result)
    yield "status", f"{result.status}: {_proved(result)}"
    if result.rate_function != "exact" and math.isfinite(result.exponent):
        yield "rate function", f"{result.rate_function}: {_RATE_FUNCTIONS[result.rate_function]}"
    if result.segments:
        yield "duration", number(result.duration, 7)
        if starts_at_rest(result):
            yield "begins at", f"{state(result.segments[0].start)}, where the system usually rests"
    for name, value in vars(result.details).items():
        if name not in _UNPRINTED_DETAILS:
            yield name.replace("_", " "), figures(value)
    if result.certificate is not None:
        yield "certificate", "comes with the saved result, for `ldpath verify` to check"


def _coordinates(path: PathRecord) -> str:
    names = path.coordinates
    shown = names if len(names) <= 4 else (names[0], "...", names[-1])
    return f", with the state ({', '.join(shown)})"


def _meaning(result: ResultRecord) -> str:
    if result.status != Status.OPTIMAL or result.rate_function == "lower_bound":
        return ""
    if result.exponent == 0:
        return " (the event is not exponentially rare)"
    exponent = number(result.exponent, 7 if result.rate_function == "exact" else 4)
    return f" (at scale n the probability is exp(-{exponent} n + o(n)))"


def _proved(result: ResultRecord) -> str:
    lower = number(result.lower_bound, 7)
    if result.status == Status.UNREACHABLE:
        return "no path leads to the target"
    if math.isinf(result.exponent):
        return f"no path was found, nor ruled out; any path costs at least {lower}"
    if result.rate_function == "exact" and result.status == Status.OPTIMAL:
        return "no path at all is cheaper, to a relative 1e-6"
    upper = result.exponent if result.rate_function == "exact" else result.upper_bound
    if math.isinf(upper):
        return f"the true exponent is at least {lower}, and may be larger: no upper bound is known"
    bracket = f"the true exponent lies between {lower} and {number(upper, 7)}"
    if result.status == Status.OPTIMAL and number(upper, 7) == lower:
        return "the lower and upper bounds on the true exponent agree in every digit shown"
    if result.status == Status.OPTIMAL:
        return f"{bracket}, which agree to 0.1%"
    return (
        f"not proved optimal; {bracket}, a gap of {number(100 * (1 - result.lower_bound / (upper or 1)), 3)}%"
    )


def _sensitivities(result: ResultRecord) -> Grid:
    slopes = result.sensitivities
    kept = set(sorted(slopes, key=lambda key: -abs(slopes[key]))[:MOST_ROWS])
    caption = "Sensitivities of the exponent"
    if len(kept) < len(slopes):
        caption += f" (the {len(kept)} largest of {len(slopes)})"
    rows = [(key, number(slope)) for key, slope in slopes.items() if key in kept]
    return Grid(caption, ("key", "derivative"), rows, "<>")
