"""What `solve` returns: the records of `_output`, with the methods that show them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._base.files import PathLike, as_path, check_writable, write_text
from .._output import plot
from .._output.html import to_html
from .._output.records import PathRecord, ResultRecord, Segment, Status
from .._output.saved import to_json
from .._output.style import FIGURE_SUFFIXES, OTHER_PICTURE_SUFFIXES, save_figure
from .._output.tables import segment_frame
from .._output.text import describe
from .._output.words import verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

__all__ = ["Result", "Segment", "Status", "Trajectory"]


@dataclass(frozen=True, repr=False)
class Trajectory(PathRecord):
    """A piecewise-linear path: what `fluid` returns, and each entry of `candidates`. `print` tells its story.

    Attributes:
        problem: the problem that it belongs to.
        segments: its straight pieces, each a `Segment`.

    Example:
        >>> path = ld.fluid(ld.load("jsq-theorem-4"), time=0.1)
        >>> path.topology, path.at(0.1).round(3).tolist()
        (('queue 2 shortest',), [0.88, 0.5])
    """

    def plot(self, ax: "Axes | None" = None, *, view: str | None = None) -> "Axes":
        """Draw the path.

        Args:
            ax: Matplotlib axes, for one view. By default a new figure gets every view.
            view: "plane" (two queues or more), "time" (the levels) or "rates" (the streams and the modes).

        Returns:
            The axes of the main view.
        """
        return plot.plot(self, ax, view=view)

    def to_json(self) -> str:
        """The strict JSON that `save` writes."""
        return to_json(self)

    def to_pandas(self) -> "DataFrame":
        """A row for each segment, with columns such as `cost`, `end.queue 1` and `rate.arrivals`.

        It needs pandas.
        """
        return segment_frame(self)

    def save(self, path: PathLike) -> None:
        """Write the picture or else JSON, which `ldpath.load_result` reads back.

        Args:
            path: the file. The suffix of a picture, such as .png, .pdf or .svg, draws; any other gives JSON.
        """
        if as_path(path).suffix.lower() in (*FIGURE_SUFFIXES, *OTHER_PICTURE_SUFFIXES):
            check_writable(path, FIGURE_SUFFIXES)
            save_figure(plot.figure(self), path)
        else:
            write_text(path, to_json(self) + "\n")

    def __repr__(self) -> str:
        count = len(self.segments)
        return f"<{type(self).__name__}: {verdict(self)}; {count} segment{'s' * (count != 1)}>"

    def __str__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        return to_html(self)


@dataclass(frozen=True, repr=False)
class Result(Trajectory, ResultRecord):
    """The cheapest path found, and how much is proved about it. It is a `Trajectory` too.

    At scale n the event has probability exp(−n·I + o(n)), and `lower_bound` ≤ I ≤ `upper_bound`.

    Attributes:
        status: `optimal` if the two bounds meet, `unreachable` if I is infinite, and else `best_found`.
        exponent: the cost of the path. It lies between the bounds.
        lower_bound: no path costs less.
        upper_bound: the true cost of the path is at most this. It is infinite if no bound is known.
        rate_function: `exact` if a theorem gives the local costs, `bracketed` if their lower and upper
            bounds along the path agree to a relative 1e-3, and else `lower_bound`.
        details: figures that belong to the kind of model, as attributes.
        sensitivities: the derivative of the exponent in each positive rate and in the time, by dotted key.
        story: the path in the model's own words, if it has any beyond the names of its regions.
        notes: warnings about this result.
        certificate: the proof as plain JSON data, for `ldpath.verify`; None unless it was asked for.

    Example:
        >>> result = ld.solve(ld.load("jsq-theorem-4"))
        >>> result
        <Result: exponent 3.908463, proved optimal; 4 segments>
        >>> result.corners[1].round(3).tolist()
        [0.96, 0.0]
    """
