"""What `sweep` returns."""

from typing import TYPE_CHECKING

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, write_text
from .._output.html import marked_up
from .._output.style import FIGURE_SUFFIXES, new_axes, new_figure, save_figure, styled
from .._output.tables import data_frame
from .._output.text import laid_out
from .page import page_text
from .record import SweepRecord
from .report import row_table, sweep_json, sweep_report
from .table_file import TableFile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

PICTURE_SUFFIXES = (*FIGURE_SUFFIXES, ".html")

_SHOWN_ROWS = 40


class Sweep(SweepRecord):
    """The exponent and the topology of the cheapest path at every point of a grid. `print` shows the table.

    Attributes:
        grid: each varied key with its values, in rising order.
        rows: for each point its `values`, `status`, `exponent`, `lower_bound`, `upper_bound`, `topology`,
            `rate_function` and `note`. The last key changes fastest.
        switches: with one key, where the topology changes: `at`, `before`, `after`, `exponent` and `error`.
        runners_up: with one key, (value, cost) pairs for each topology that was traced.
        windows: with one key, a row from each window of a topology that the grid steps over.
    """

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the exponent coloured by topology or, with two keys, the phase diagram.

        Args:
            ax: Matplotlib axes; by default those of a new figure.

        Returns:
            The axes.
        """
        from .plot import draw  # Matplotlib is slow to import.

        check_drawable(len(self.grid))
        ax = new_axes(ax)
        draw(self, ax)
        return ax

    def save(self, path: PathLike) -> None:
        """Write the table (.csv, .json), the picture (.png, .pdf, .svg) or a page with a slider (.html)."""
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

    def to_pandas(self) -> "DataFrame":
        """The rows as a flat table, with a column for each varied key. It needs pandas."""
        return data_frame([row_table(row) | {"topology": " -> ".join(row.topology)} for row in self.rows])

    def __repr__(self) -> str:
        return f"<Sweep of {' and '.join(self.grid)}: {len(self.rows)} rows>"

    def __str__(self) -> str:
        return laid_out(sweep_report(self, _SHOWN_ROWS))

    def _repr_html_(self) -> str:
        return marked_up(sweep_report(self, _SHOWN_ROWS))


def check_drawable(keys: int) -> None:
    if keys > 2:
        raise ProblemError(f"a picture shows one key or two, not {keys}; vary fewer, or keep to the table")
