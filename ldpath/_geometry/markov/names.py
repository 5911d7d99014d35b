"""Short names for regions, in the user's own names for the queues and modes."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from ..._system.states import Comparison, States
from ..._system.system import Mode
from .faces import Face, Faces
from .planes import Plane, Wording, plane_of

_SMALL = 12
"""Whole coefficients up to this are shown as they are: 2*a < 3*b, but 1.7*a < b."""


def face_names(
    faces: Faces, wordings: Mapping[Comparison, Wording], own_name: Callable[[list[int]], str | None]
) -> dict[Face, str]:
    """A different name for each face. Where nothing cuts the orthant, the kind may give its own."""
    system, planes = faces.patterns.system, faces.patterns.arrangement.planes
    queues, given = len(system.coordinates), {}
    for comparison, words in wordings.items():
        if not comparison.offset and (across := plane_of(comparison, queues)):
            given[across[0]] = words if across[1] > 0 else Wording(*reversed(words))
    worded, classes = (
        _word_planes(planes, system.coordinates, given),
        Counter(face.cell for face in faces.all),
    )
    names, uses = {}, Counter[str]()
    for face in faces.all:
        name = own_name(face.planes.tolist()) if len(planes) == queues else None
        name = name or _region_name(face.walls, worded, queues)
        if classes[face.cell] > 1:
            modes = _class_name(system.modes, system.joint_modes[faces.patterns.modes[face.patterns]])
            name = f"{name}, {modes}" if modes else name
        uses[name] += 1
        names[face] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    return names


def _word_planes(
    planes: Sequence[Plane], queues: Sequence[str], given: Mapping[Plane, Wording]
) -> list[Wording]:
    """Different words for each plane. The first planes, x_i = 0, keep theirs even if a constant is 0."""
    for digits in (6, 12, 17):
        wordings = [_worded(plane, queues, digits) for plane in planes]
        for i in range(len(queues), len(planes)):
            wordings[i] = given.get(planes[i], wordings[i])
        if len(set(wordings)) == len(planes):
            return wordings
    return [_worded(plane, queues, None) for plane in planes]


def _region_name(walls: Iterable[tuple[int, int]], wordings: Sequence[Wording], dimension: int) -> str:
    """Such as `a = 0, 1 < b < 2`. A queue is busy unless the name says otherwise."""
    stated = [(plane, side) for plane, side in sorted(walls) if plane >= dimension or not side]
    empty = [wordings[plane].left for plane, _ in stated if plane < dimension]
    if len(empty) == dimension:
        return "empty"
    parts = [" = ".join([*empty, "0"])] if empty else []
    bounds: dict[str, dict[int, str]] = {}
    for plane, side in stated[len(empty) :]:
        left, right = wordings[plane]
        if side and bounds.get(left, {}).keys() == {-side}:
            bounds[left][side] = right
            parts[parts.index(_relation(left, -side, bounds[left][-side]))] = (
                f"{bounds[left][1]} < {left} < {bounds[left][-1]}"
            )
        else:
            bounds[left] = {side: right}
            parts.append(_relation(left, side, right))
    return ", ".join(parts) or "all busy"


def _class_name(modes: Sequence[Mode], values: States) -> str:
    """Such as `gear = slow`, for the joint modes in the rows of `values`. A mode that is free is left out."""
    parts = []
    for mode, column in zip(modes, values.T.tolist(), strict=True):
        if len(taken := sorted(set(column))) < len(mode.values):
            parts.append(f"{mode.name} = {' or '.join(map(mode.label, taken))}")
    return ", ".join(parts)


def _relation(left: str, side: int, right: str) -> str:
    return f"{left} {'<=>'[side + 1]} {right}"


def _worded(plane: Plane, queues: Sequence[str], digits: int | None) -> Wording:
    """The plane with only positive coefficients, to so many digits or exactly."""
    sizes = [abs(entry) for entry in plane.normal if entry]
    unit = 1 if max(sizes) <= _SMALL else min(sizes)

    def number(value: Fraction) -> str:
        return str(value / unit) if digits is None else f"{float(value / unit):.{digits}g}"

    def half(sign: int) -> str:
        pairs = [(sign * entry, queue) for entry, queue in zip(plane.normal, queues, strict=True)]
        terms = [queue if c == unit else f"{number(Fraction(c))}*{queue}" for c, queue in pairs if c > 0]
        if sign * plane.level < 0:
            terms.append(number(abs(plane.level)))
        return " + ".join(terms) or "0"

    return Wording(half(1), half(-1))
