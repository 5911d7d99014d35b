"""The look that all pictures share. Matplotlib is imported only when one is drawn."""

import textwrap
import warnings
from typing import TYPE_CHECKING, Any

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, replace_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
"""Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their pale yellow."""

INK, MUTED, FAINT = "#222222", "#777777", "#DDDDDD"
AVOIDED = "#B2182B"
FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
OTHER_PICTURE_SUFFIXES = (".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".webp", ".bmp", ".eps", ".ps", ".svgz")


def new_figure(width: float = 6.4, height: float = 4.4) -> "Figure":
    """A figure, sized in inches, that needs no screen and that pyplot does not hold on to."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def new_axes(ax: "Axes | None" = None) -> "Axes":
    """The caller's axes as they are, or styled ones in a new pyplot figure, which `plt.show()` shows."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return styled(pyplot.figure(figsize=(6.4, 4.4), layout="constrained").add_subplot())
    if not isinstance(ax, Axes):
        raise ProblemError("must be Matplotlib axes, or None for a new figure", "ax", ax)
    return ax


def styled(ax: "Axes") -> "Axes":
    """Give axes the palette and a light frame."""
    ax.set_prop_cycle(color=PALETTE)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=9)
    return ax


def add_legend(ax: "Axes") -> None:
    """A legend outside the axes, where it hides nothing; inside only if the figure would cut it off."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    if ax.figure.figure.get_layout_engine() is None:
        place = {"loc": "best"}
    handles, labels = ax.get_legend_handles_labels()
    if distinct := dict(zip(labels, handles, strict=True)):
        ax.legend(list(distinct.values()), list(distinct), fontsize=9, **place)


def literal(text: str, width: int = 80, lines: int = 3) -> str:
    """A user's words as a label: wrapped, cut to so many lines, and never read as a formula."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[: (lines + 1) * width])
    wrapped = textwrap.wrap(shown, width, max_lines=lines, placeholder=" ...")
    # Matplotlib leaves out of a legend any label that starts with an underscore.
    return ("\u200b" * shown.startswith("_") + "\n".join(wrapped)).replace("$", r"\$")


def save_figure(figure: Any, path: PathLike) -> None:
    """Write a figure as PNG, PDF or SVG, whole or not at all. The same figure gives the same bytes."""
    import matplotlib

    suffix = check_writable(path, FIGURE_SUFFIXES).suffix.lower()
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}.get(suffix)
    # Journals refuse the Type 3 fonts that Matplotlib puts in a PDF by default.
    settings: Any = {"pdf.fonttype": 42, "svg.hashsalt": "ldpath"}
    with replace_whole(path) as scratch, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(scratch, format=suffix[1:], dpi=160, metadata=undated)
