"""The rows of a local chain as a Hamiltonian, with the system's own rates and names."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..._system.rates import variables
from ..._system.system import MarkovSystem
from ..regions import Flow, Hamiltonian, Option, Parameter, Stream, flow
from .faces import Face, Faces
from .factors import factorise
from .limits import MAX_PATTERNS, MAX_ROWS
from .local_chain import LINEAR, Term, rows

Row = tuple[Term, ...]


class FaceHamiltonians:
    """Those of one system's faces."""

    def __init__(self, system: MarkovSystem, faces: Faces) -> None:
        self._system, self._faces = system, faces
        self.factors = np.array([1.0 if variables(move.rate) else move.rate for move in system.moves])
        """What each move's rates in the patterns are to be multiplied by."""
        self._flows: dict[Term, Flow] = {}

    def of(self, face: Face, depth: int) -> Hamiltonian:
        """Raises `TooManyOffsets` if the local chain is too large at this depth."""
        found = []
        for choice in _choices(self._faces, face, depth):
            offered: dict[int, float] = {}
            for move, rate, _ in (term for row in choice for term in row):
                if self._system.moves[move].offered:
                    offered[move] = max(offered.get(move, 0.0), rate)
            found.append(tuple(self._option(row, offered) for row in choice))
        return tuple(found)

    def _option(self, row: Row, offered: Mapping[int, float]) -> Option:
        """The row's flows, and an idle one for all that is `offered` in other rows and unused in this."""
        used = {move: rate for move, rate, _ in row} if offered else {}
        spare = ((move, rate - used.get(move, 0.0)) for move, rate in offered.items())
        return (*map(self._flow, row), *(Flow(self._stream(move, rate), ()) for move, rate in spare if rate))

    def _flow(self, term: Term) -> Flow:
        if term not in self._flows:
            number, rate, gain = term
            move, stream = self._system.moves[number], self._stream(number, rate)
            moving = flow(stream, dict(enumerate(move.jump[: len(self._system.coordinates)])), move.label)
            self._flows[term] = Flow(stream, (), stopped=True) if gain is None else replace(moving, gain=gain)
        return self._flows[term]

    def _stream(self, number: int, rate: float) -> Stream:
        move = self._system.moves[number]
        parameters = () if move.parameter is None else (Parameter(move.key, move.parameter),)
        return Stream(move.name, rate * float(self.factors[number]), parameters=parameters)


@lru_cache(maxsize=2048)
def _choices(faces: Faces, face: Face, depth: int) -> list[list[Row]]:
    """The rows as one choice. With no potentials, K servers that may each idle make K choices of two."""
    found = rows(faces, face, depth, MAX_PATTERNS if depth == LINEAR else MAX_ROWS)
    terms = sorted({term for row in found for term in row}, key=lambda term: term[:2])
    if any(gain != () for _, _, gain in terms):
        return [found]
    bits = {term: 1 << i for i, term in enumerate(terms)}
    certain, choices = factorise([sum(map(bits.__getitem__, row)) for row in found])
    choices = [[certain], *choices] if certain or not choices else choices
    return [[tuple(term for term in terms if option & bits[term]) for option in choice] for choice in choices]
