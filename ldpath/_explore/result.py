"""What `sweep` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, write_text
from .._output.style import FIGURE_SUFFIXES, new_axes, new_figure, save_figure, styled
from .._problem.problem import Problem
from .parametric import Values
from .rows import Curve, Row, Switch, Topology

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_SUFFIXES = (*FIGURE_SUFFIXES, ".html")


@dataclass(frozen=True, repr=False)
class Sweep:
    """The exponent and the topology of the cheapest path at every point of a grid."""

    problem: Problem
    grid: Mapping[str, Values]
    """Each varied key with its values, in rising order."""
    rows: tuple[Row, ...]
    """One for each point. The last key changes fastest."""
    switches: tuple[Switch, ...]
    """With one key: where the topology changes."""
    runners_up: Mapping[Topology, Curve]
    """With one key: the cost of each winning topology and of its nearest rivals, as (value, cost) pairs."""
    windows: tuple[Row, ...]
    """With one key: a row from each window of a topology that the grid steps over."""

    @property
    def exponents(self) -> NDArray[np.float64]:
        """The exponents, with one axis for each key; NaN where a point is invalid or failed."""
        return np.reshape([row.exponent for row in self.rows], [len(axis) for axis in self.grid.values()])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the exponent coloured by topology or, with two keys, the phase diagram."""
        from .plot import draw

        check_drawable(len(self.grid))
        ax = new_axes(ax)
        draw(self, ax)
        return ax

    def save(self, path: PathLike) -> None:
        """Write the table (.csv, .json), the picture (.png, .pdf, .svg) or a page with a slider (.html)."""
        from .page import page_text
        from .report import sweep_json
        from .table_file import TableFile

        suffix = check_writable(path, (".csv", ".json", *PICTURE_SUFFIXES)).suffix.lower()
        if suffix in PICTURE_SUFFIXES:
            check_drawable(len(self.grid))
        if suffix in FIGURE_SUFFIXES:
            figure = new_figure(7.2, 5.2 if len(self.grid) == 1 else 6.2)
            self.plot(styled(figure.add_subplot()))
            save_figure(figure, path)
        elif suffix == ".csv":
            TableFile(path, self.problem, self.grid).replace(dict(enumerate(self.rows)))
        else:
            write_text(path, page_text(self) if suffix == ".html" else sweep_json(self) + "\n")

    def __repr__(self) -> str:
        from .._output.text import laid_out
        from .report import sweep_report

        return laid_out(sweep_report(self, most_rows=40))

    def _repr_html_(self) -> str:
        from .._output.html import marked_up
        from .report import sweep_report

        return marked_up(sweep_report(self, most_rows=40))


def check_drawable(keys: int) -> None:
    if keys > 2:
        raise ProblemError(f"a picture shows one key or two, not {keys}; vary fewer, or keep to the table")
