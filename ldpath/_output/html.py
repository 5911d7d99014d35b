"""Results as HTML, for a notebook. Every piece of text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from .blocks import Block, Facts, Grid, Heading
from .records import PathRecord
from .report import report

_SIDES = {"<": "left", ">": "right"}


def to_html(path: PathRecord) -> str:
    """The story of a result or a path, as a fragment with no script and no style sheet of its own."""
    return marked_up(report(path))


def marked_up(blocks: Iterable[Block]) -> str:
    """Blocks as one element."""
    # These classes stop MathJax from reading a dollar sign in a user's title as the start of a formula.
    body = "\n".join(map(_block, blocks))
    return f'<div class="ldpath tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _block(block: Block) -> str:
    if isinstance(block, Facts):
        rows = (f"<tr>{_cell('th', name, '<')}{_cell('td', value, '<')}</tr>" for name, value in block.rows)
        return f"<table>{''.join(rows)}</table>"
    if isinstance(block, Grid):
        caption = f"<p><b>{escape(block.caption)}</b></p>" if block.caption else ""
        body = "".join(_row("td", row, block.align) for row in block.rows)
        head = _row("th", block.header, block.align)
        return f"{caption}<table><thead>{head}</thead><tbody>{body}</tbody></table>"
    tag = "h4" if isinstance(block, Heading) else "p"
    return f"<{tag}>{escape(block.text)}</{tag}>"


def _row(tag: str, cells: Sequence[str], align: str) -> str:
    return f"<tr>{''.join(_cell(tag, cell, side) for cell, side in zip(cells, align, strict=True))}</tr>"


def _cell(tag: str, text: str, side: str) -> str:
    return f'<{tag} style="text-align: {_SIDES[side]}">{escape(text)}</{tag}>'
