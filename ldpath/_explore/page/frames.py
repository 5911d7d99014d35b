"""What the page shows at each position of its sliders. Rows keep no paths, so these are found again."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..._base.clock import TimeUp
from ..._geometry.polyhedra import Vector
from ..._models.kind import kind_of
from ..._output.landscape import outlines, window
from ..._output.plot import choose_view
from ..._output.records import corner_times
from ..._output.tolerances import NOISE
from ..._output.words import key_in_words, known_of_exponent, number, question, state
from ..._solving.result import Trajectory
from .. import tolerances
from ..colours import OTHER, TopologyStyle, pieces, topology_styles
from ..grid import is_logarithmic, spread
from ..parametric import ParametricProblem
from ..point_solver import PointSolver, as_cheap
from ..record import SweepRecord
from ..report import sweep_notes, switch_place
from ..rows import Row, Topology, in_words, position

MOST_STOPS = {1: 400, 2: 50}
"""A slider stops at no more values than this, by the number of keys."""
_MOST_COORDINATES = 8


def page_data(sweep: SweepRecord) -> dict[str, Any]:
    curves = _curves(sweep)
    known = topology_styles(
        sorted((*sweep.rows, *sweep.windows), key=position) if sweep.windows else sweep.rows
    )
    solver = PointSolver(
        ParametricProblem.of(sweep.problem, sweep.grid), min(sweep.time_limit, tolerances.PAGE_SECONDS)
    )
    paths = [[_path(solver, row) for row in rows] for rows in curves]
    found = [path for some in paths for path in some if path]
    is_plane = bool(found) and choose_view(sweep.problem, None) == "plane"
    top = np.max([window(path) for path in found], axis=0) if is_plane else None
    return {
        "title": sweep.problem.title or "ldpath sweep",
        "keys": [key_in_words(sweep.problem, key) for key in sweep.grid],
        "logarithmic": [is_logarithmic(values) for values in sweep.grid.values()],
        "coordinates": kind_of(sweep.problem.model).coordinates()[:_MOST_COORDINATES],
        "top": top,
        "legend": [{"name": in_words(topology), **style._asdict()} for topology, style in known.items()],
        "switches": [{"at": switch.at, "label": switch_place(switch)} for switch in sweep.switches],
        "rivals": [{"points": curve, **_style(one, known)} for one, curve in sweep.runners_up.items()],
        "notes": list(sweep_notes(sweep)),
        "curves": [
            {
                "pieces": [
                    {"points": points, **_style(topology, known)}
                    for topology, points in pieces(rows, sweep.switches)
                ],
                "frames": [_frame(row, path, top, known) for row, path in zip(rows, some, strict=True)],
            }
            for rows, some in zip(curves, paths, strict=True)
        ],
    }


def _curves(sweep: SweepRecord) -> list[list[Row]]:
    """The rows along the first key, for each stop of the second key's slider."""
    first, *second = (spread(len(values), MOST_STOPS[len(sweep.grid)]) for values in sweep.grid.values())
    if not second:
        return [sorted([*(sweep.rows[i] for i in first), *sweep.windows], key=position)]
    width = sweep.exponents.shape[1]
    return [[sweep.rows[i * width + j] for i in first] for j in second[0]]


def _path(solver: PointSolver, row: Row) -> Trajectory | None:
    """A path with the row's cost, if one can be found again."""
    if not math.isfinite(row.exponent):
        return None
    values = tuple(row.values.values())
    with suppress(TimeUp):
        path = solver.path(values, row.topology)
        if path and path.topology == row.topology and _agrees(path, row):
            return path
    result = solver.outcome(values)
    return result if not isinstance(result, Row) and _agrees(result, row) else None


def _agrees(path: Trajectory, row: Row) -> bool:
    return as_cheap(max(path.cost, row.exponent), min(path.cost, row.exponent), tolerances.SAME_PATH)


def _style(topology: Topology, known: Mapping[Topology, TopologyStyle]) -> dict[str, Any]:
    return known.get(topology, TopologyStyle(OTHER, False))._asdict()


def _frame(
    row: Row, path: Trajectory | None, top: Vector | None, known: Mapping[Topology, TopologyStyle]
) -> dict[str, Any]:
    frame: dict[str, Any] = {
        "x": position(row),
        "y": list(row.values.values())[-1],
        "values": [number(value, 7) for value in row.values.values()],
        "exponent": row.exponent,
        "verdict": _verdict(row),
        "topology": in_words(row.topology) if math.isfinite(row.exponent) else "",
        **_style(row.topology, known),
    }
    if path is None:
        return frame
    frame["event"] = question(path.problem)
    frame["corners"] = _short(path.corners[:, :_MOST_COORDINATES])
    frame["times"] = _short(corner_times(path))
    frame["segments"] = [
        [
            s.region,
            state(s.start),
            state(s.end),
            number(s.duration),
            number(s.cost * (s.cost > NOISE * path.cost)),
        ]
        for s in path.segments
    ]
    if top is not None:
        targets, avoided, edges = outlines(path.problem, top)
        frame["avoided"] = _short(avoided)
        frame["targets"], frame["edges"] = _short(targets), _short(list(edges.values()))
    return frame


def _verdict(row: Row) -> str:
    if math.isnan(row.exponent):
        return f"{row.status}: {row.note}"
    if row.status == "unreachable":
        return "unreachable: no path leads to the target"
    known = known_of_exponent(row.status, row.rate_function, row.lower_bound, row.exponent, row.upper_bound)
    return known if row.status == "optimal" else f"{known}, not proved optimal"


def _short(values: Sequence[Any] | Vector) -> list[Any]:
    """Nested lists of numbers, to the few digits that a picture needs."""
    return [_short(value) if np.ndim(value) else float(f"{value:.5g}") for value in values]
