"""Results as flat tables for pandas, which is optional."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .records import PathRecord, corner_times

if TYPE_CHECKING:
    from pandas import DataFrame


def data_frame(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] | None = None) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas; install it with: pip install pandas") from None
    return pandas.DataFrame(list(rows), columns=columns)


def segment_frame(path: PathRecord) -> "DataFrame":
    """A row for each segment, numbered from 1 as in the text."""
    rows = []
    for segment, began in zip(path.segments, corner_times(path).tolist(), strict=False):
        row = {"region": segment.region, "time": began, "duration": segment.duration, "cost": segment.cost}
        for name, values in (("start", segment.start), ("end", segment.end), ("tilt", segment.tilt)):
            row |= {f"{name}.{key}": value for key, value in zip(path.coordinates, values, strict=False)}
        for name, rates in (("rate", segment.rates), ("usual_rate", segment.usual_rates)):
            row |= {f"{name}.{stream}": rate for stream, rate in rates.items()}
        for name, modes in (("share", segment.mode_shares), ("usual_share", segment.usual_mode_shares)):
            row |= {f"{name}.{mode}.{value}": share for mode in modes for value, share in modes[mode].items()}
        rows.append(row)
    frame = data_frame(rows, None if rows else ["region", "time", "duration", "cost"])
    return frame.set_axis(frame.index + 1).rename_axis("segment")
