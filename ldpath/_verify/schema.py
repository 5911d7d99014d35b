"""What a certificate holds. Nothing in it is believed. Regions and targets go by their numbers, from 0."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema, PlainSerializer
from pydantic_core import core_schema

from .._base.errors import ComputationError

_FRACTION = core_schema.no_info_after_validator_function(
    Fraction, core_schema.str_schema(pattern=r"^-?[0-9]+(\.[0-9]+|/[1-9][0-9]*)?$", max_length=4000)
)

Exact = Annotated[Fraction, GetPydanticSchema(lambda *_: _FRACTION), PlainSerializer(str)]
"""Text such as "-0.25" or "1/3"."""
Number = Annotated[int, Field(ge=0, lt=10**6)]
Subdivision = dict[Number, Exact]
"""A new generator, as the weights of earlier ones."""


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class RegionProof(Entry):
    """What is special to one region of a stage."""

    normals: tuple[float, ...] = ()
    """For each equality of the region, how much of its normal is added to the stage's tilt."""
    potentials: dict[Number, float] = {}


class StageProof(Entry):
    tilt: tuple[Exact, ...]
    regions: dict[Number, RegionProof] = {}


class CellProof(Entry):
    """A subsolution on one simplex of a region."""

    region: Number
    generators: tuple[Number, ...]
    function: tuple[Exact, ...]
    """A slope for each queue, which is also the tilt, and then a constant."""
    potentials: dict[Number, float] = {}


class HeightsProof(Entry):
    """The subsolution of one stage."""

    heights: dict[Number, dict[Number, Exact]]
    """By region and generator: its value at a vertex, or its slope along a ray."""
    cells: tuple[CellProof, ...]


class SubsolutionProof(Entry):
    generators: tuple[tuple[Exact, ...], ...]
    """The regions' vertices and rays. Each subdivision adds one more."""
    subdivisions: tuple[Subdivision, ...]
    stages: tuple[HeightsProof, ...]


class FamilyProof(Entry):
    """A node of `_geometry/splitting.py`, and either how it is split or what bounds it."""

    stages: tuple[tuple[Number, ...], ...]
    corners: tuple[tuple[Number, ...], ...]
    target: Number
    touch: tuple[Number, Number] | None = None
    """The stage and the region of a split on touching."""
    at_corner: Number | None = None
    linear: tuple[StageProof, ...] | None = None
    piecewise: SubsolutionProof | None = None


class SegmentProof(Entry):
    """A straight piece of the path, which begins where the one before it ends."""

    region: Number
    end: tuple[Exact, ...]
    duration: Exact
    times: tuple[Exact, ...]
    """The time spent on each option of the region's Hamiltonian."""
    counts: tuple[Exact, ...]
    """How often each of their moves is made."""


class Certificate(Entry):
    format: Literal[1]
    regions: tuple[str, ...]
    """Their names, in the order of their numbers."""
    depths: dict[str, Number] = {}
    """Those of the local chains that were deepened, by the region's name."""
    points: tuple[tuple[Exact, ...], ...]
    """The start, and each target that is a point. One within rounding of a face is put exactly on it."""
    lower_bound: Annotated[float, Field(ge=0)]
    longest_duration: Annotated[float, Field(gt=0)] | None = None
    """In free time, the bound may hold only for paths that last no longer than this."""
    families: tuple[FamilyProof, ...]
    path: tuple[SegmentProof, ...] | None = None


class Rejected(ComputationError):
    """A step of the proof fails."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"the certificate is rejected: {reason}")
        self.reason = reason


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)
