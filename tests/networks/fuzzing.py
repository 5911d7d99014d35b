"""Random conditions, sound and unsound. `python -m tests.networks.fuzzing SECONDS` runs them for longer."""

import itertools
import random
import sys
import time
from fractions import Fraction

import numpy as np

import ldpath as ld
from ldpath._models.conditions import Vocabulary, read_condition
from ldpath._models.kind import kind_of

QUEUES = ("a", "b")
STATES = list(itertools.product([Fraction(k, 2) for k in range(5)], repeat=2))

_PLAIN = r"""a b A c e ab a1 _ and or not AND min abs inf nan true if lambda __import__
0 1 2 0.5 .5 1. 1e3 1e-3 1e30 1e-30 1e999 1e-999 0e999 1e 0x10 1_000 1,5 ٣ ½ ² ³ ① 𝟚 é İ ß
< <= == = != >= > ≤ ≥ ≠ <> =< => + - − * / × · ** ^ % ( ) [ ] { } && || ! ¬ . , ; : # ' \ """
_WORDS = [*_PLAIN.split(), "9" * 40, "0." + "3" * 40, "(" * 30, *" \n\t\x00\u00a0\ud800\u202e"]


def sound(rng, depth=2):
    """A condition as people type it, and the same in Python with exact numbers."""
    if depth and rng.random() < 0.6:
        (one, python), (two, other) = sound(rng, depth - 1), sound(rng, depth - 1)
        word = rng.choice(["and", "or", "not"])
        typed = rng.choice({"and": ["and", "AND", "&&"], "or": ["or", "||"], "not": ["not", "!"]}[word])
        if word == "not":
            return f"{typed} ({one})", f"not ({python})"
        if rng.random() < 0.5:
            return f"{one} {typed} {two}", f"{python} {word} {other}"
        return f"({one}) {typed} [{two}]", f"({python}) {word} ({other})"
    typed, python = _sum(rng, 2)
    for _ in range(rng.choice([1, 1, 2])):
        spellings = rng.choice([["<"], [">"], ["<=", "≤"], [">=", "≥"], ["==", "="], ["!=", "≠"]])
        more, same = _sum(rng, 1)
        typed, python = f"{typed}{rng.choice(spellings)} {more}", f"{python} {spellings[0]} {same}"
    return typed, python


def _sum(rng, depth):
    number, name = rng.choice(["1", "2", "0.5", "1.5", "3"]), rng.choice(QUEUES)
    exact = f"Fraction('{number}')"
    forms = [(name, name), (number, exact), (f"{number}{name}", f"{exact}*{name}")]
    forms += [(f"{name}/{number}", f"{name}/{exact}"), (f"-{name}*{number}", f"-{name}*{exact}")]
    if depth:
        (one, python), (two, other) = _sum(rng, depth - 1), _sum(rng, depth - 1)
        forms += [(f"{one} + {two}", f"{python} + {other}"), (f"{one}−({two})", f"{python}-({other})")]
        forms += [(f"{number}({one})", f"{exact}*({python})")]
    return rng.choice(forms)


def garbled(rng):
    """Words at random, or a sound condition with a few slips."""
    if rng.random() < 0.3:
        return rng.choice(["", " "]).join(rng.choices(_WORDS, k=rng.randrange(9)))
    text = sound(rng, 1)[0]
    for _ in range(rng.randrange(1, 3)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice([*_WORDS, chr(rng.randrange(0x3000))]) + text[at + rng.randrange(3) :]
    return text


def truth(text, state):
    """What the parser takes the condition to say of a scaled point whose entries are halves."""
    states = read_condition(text, Vocabulary(QUEUES)).states
    return bool(states.holds(np.array([int(2 * level) for level in state]), 2))


def check_meaning(rng):
    typed, python = sound(rng)
    code = compile(python, "condition", "eval")
    try:
        for a, b in STATES:
            assert truth(typed, (a, b)) == eval(code, {"Fraction": Fraction, "a": a, "b": b}), typed
    except ld.ProblemError as error:
        assert "alternatives" in str(error), typed


def is_accepted(text):
    """Build a network's regions and chain from a condition. Only a `ProblemError` may stop that."""
    rows = [{"rate": 1, "jump": {"a": 1}, "when": text}, {"rate": 2, "jump": {"a": -1, "b": 1}}]
    try:
        model = ld.Network(queues=QUEUES, transitions=rows)
    except ld.ProblemError as error:
        assert str(error).startswith("transitions") and len(str(error).encode()) < 1500, ascii(text)
        return False
    names = [region.name for region in kind_of(model).regions(ld.Event(total=1))]
    assert len(set(names)) == len(names), ascii(text)
    assert kind_of(model).system(ld.Event(total=1)).moves
    return True


if __name__ == "__main__":
    end, tried, accepted = time.monotonic() + float(sys.argv[1]), 0, 0
    while time.monotonic() < end:
        generator = random.Random(tried := tried + 1)
        accepted += is_accepted(garbled(generator))
        if tried % 10 == 0:
            check_meaning(generator)
    print(f"{tried} garbled conditions, {accepted} accepted; {tried // 10} sound ones compared with Python")
