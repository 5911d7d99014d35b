"""What there is to say about a sweep: as blocks for text and HTML, and as JSON."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from .._output.blocks import Block, Facts, Grid, Heading, Paragraph
from .._output.strict_json import dumps
from .._output.words import number
from .._problem.tables import FORMAT, to_table
from .grid import spread
from .record import SweepRecord
from .rows import FAILED, INVALID, Row, Switch, in_words, is_exact, phase
from .switches import is_rough


def sweep_report(sweep: SweepRecord, most_rows: int, *, notes: bool = True) -> Iterator[Block]:
    """The table, cut to `most_rows` evenly spaced rows, and then the switches or the topologies' shares."""
    if sweep.problem.title:
        yield Heading(sweep.problem.title)
    statuses = Counter(row.status for row in sweep.rows)
    yield Facts([("points", ", ".join(f"{count} {status}" for status, count in statuses.most_common()))])
    shown = [sweep.rows[i] for i in spread(len(sweep.rows), most_rows)]
    yield _table(shown, f"{len(shown)} of the {len(sweep.rows)} rows" if len(shown) < len(sweep.rows) else "")
    if len(sweep.grid) > 1:
        yield from _shares(sweep.rows)
    else:
        yield from _switches(sweep.switches, *sweep.grid)
        if sweep.windows:
            yield _table(sweep.windows, "Windows that the grid steps over, with one point of each")
    yield from (Paragraph(f"Note: {note}") for note in sweep_notes(sweep) if notes)


def sweep_notes(sweep: SweepRecord) -> Iterator[str]:
    """What a reader of the table or the picture must not overlook."""
    rows = sweep.rows

    def some(chosen: Sequence[Row], what: str) -> str:
        where = ", ".join(f"{key} = {number(value, 7)}" for key, value in chosen[0].values.items())
        return f"{len(chosen)} of {len(rows)} points {what}; at {where}: {chosen[0].note}"

    for status, what in ((FAILED, "failed"), (INVALID, "make no sound problem")):
        if chosen := [row for row in rows if row.status == status]:
            yield some(chosen, what)
    if chosen := [row for row in rows if row.note and not math.isnan(row.exponent)]:
        yield some(chosen, "have warnings")
    if count := sum(row.status == "best_found" for row in rows):
        yield (
            f"{count} of {len(rows)} points are not proved optimal: their true exponents may be as low as "
            "their lower bounds, with other topologies and other switches; raise the time limit"
        )
    if count := sum(row.rate_function == "lower_bound" and math.isfinite(row.exponent) for row in rows):
        yield (
            f"at {count} of {len(rows)} points the bracket on the local costs did not close, "
            "so the true exponents may be as high as their upper bounds"
        )


def sweep_json(sweep: SweepRecord) -> str:
    content: dict[str, Any] = {
        "format": FORMAT,
        "problem": to_table(sweep.problem),
        "keys": list(sweep.grid),
        "rows": [row_table(row) for row in sweep.rows],
    }
    if len(sweep.grid) == 1:
        content["switches"] = [vars(switch) for switch in sweep.switches]
        content["windows"] = [row_table(row) for row in sweep.windows]
    return dumps(content)


def switch_place(switch: Switch) -> str:
    """Where a switch is, to six decimals or seven digits, and with its error if that is larger."""
    if is_rough(switch):
        decimals = -math.floor(math.log10(switch.error))
        return f"{number(round(switch.at, decimals), 7)} ± {number(switch.error, 1)}"
    return number(switch.at, 7)


def row_table(row: Row) -> dict[str, Any]:
    return {
        **row.values,
        "exponent": row.exponent,
        "lower_bound": row.lower_bound,
        "upper_bound": row.upper_bound,
        "status": row.status,
        "topology": row.topology,
        "rate_function": row.rate_function or None,
        "note": row.note,
    }


def _table(rows: Sequence[Row], caption: str) -> Grid:
    figures = ["exponent"]
    if any(row.rate_function and not is_exact(row) for row in rows):
        figures += ["lower_bound", "upper_bound"]
    elif any(row.status == "best_found" for row in rows):
        figures += ["lower_bound"]
    cells = [
        (
            *(number(value, 7) for value in row.values.values()),
            *("" if math.isnan(row.exponent) else number(getattr(row, name), 7) for name in figures),
            row.status,
            in_words(row.topology, "->") if math.isfinite(row.exponent) else "",
        )
        for row in rows
    ]
    numeric = [*rows[0].values, *(name.replace("_", " ") for name in figures)]
    return Grid(caption, (*numeric, "status", "topology"), cells, ">" * len(numeric) + "<<")


def _switches(switches: Sequence[Switch], key: str) -> Iterator[Block]:
    if not switches:
        yield Paragraph("No switch of topology was found.")
        return
    cells = []
    for switch in switches:
        exponent = number(switch.exponent, 4 if is_rough(switch) else 7)
        cells.append((switch_place(switch), exponent, "from", in_words(switch.before, "->")))
        cells.append(("", "", "to", in_words(switch.after, "->")))
    yield Grid("Switches", (key, "exponent", "", "topology"), cells, ">><<")


def _shares(rows: Sequence[Row]) -> Iterator[Block]:
    counts = Counter(topology for row in rows if (topology := phase(row)) is not None)
    if counts:
        cells = [(str(count), in_words(topology, "->")) for topology, count in counts.most_common()]
        yield Grid("Topologies", ("points", "topology"), cells, "><")
