"""Random conditions and rates, sound and unsound.

`python -m tests.models.conditions.fuzzing SECONDS` runs them for longer.
"""

import itertools
import random
import sys
import time
from fractions import Fraction

import numpy as np

import ldpath as ld
from ldpath._models.conditions import Vocabulary, read_condition, read_rate
from ldpath._models.kind import kind_of
from ldpath._system.rates import evaluate
from ldpath._system.system import Mode

QUEUES = ("a", "b")
STATES = list(itertools.product([Fraction(k, 2) for k in range(5)], repeat=2))
VOCABULARY = Vocabulary(
    QUEUES, (Mode("on", range(-1, 3)), Mode("at", range(3), ("a", "b", "away"))), (("mu", 3),)
)
LATTICE = np.array(list(itertools.product(range(5), range(3), range(-1, 3), range(3))))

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


def formula(rng, depth=3):
    """A rate as people type it, and the same in Python with exact numbers."""
    if not depth or rng.random() < 0.2:
        number = rng.choice(["0", "1", "2", "0.5"])
        return rng.choice([(number, f"Fraction('{number}')"), ("mu", "mu"), ("on", "on"), ("count(a)", "a")])
    (one, python), (two, other) = formula(rng, depth - 1), formula(rng, depth - 1)
    form = rng.choice(
        ["{} + {}", "{} - {}", "{}*{}", "{}/{}", "({})*-({})", "{}/({})", "min({}, {})", "max({},{})"]
    )
    return form.format(one, two), form.format(python, other)


def check_formula(rng):
    typed, python = formula(rng)
    states = LATTICE[(LATTICE[:, 1] == 0) & (LATTICE[:, 3] == 0)]
    try:
        rates = evaluate(read_rate(typed, VOCABULARY), states)
    except ld.ProblemError as error:
        rates = np.full(len(states), -np.inf if "is negative" in str(error) else np.nan)
    code = compile(python, "rate", "eval")
    for (a, _, on, _), rate in zip(states.tolist(), rates, strict=True):
        try:
            exact = eval(
                code, {"Fraction": Fraction, "mu": Fraction(3), "a": Fraction(a), "on": Fraction(on)}
            )
        except ZeroDivisionError:
            continue
        assert exact < 0 if rate == -np.inf else abs(rate - exact) <= 1e-12 * (1 + abs(exact)), typed


def garbled_formula(rng):
    """A rate and a condition on counts and modes, one of them with a slip."""
    texts = [formula(rng, 2)[0], rng.choice(["at != away", "count(a) - on >= mu", "on == 2 or a < 1"])]
    which = rng.randrange(2)
    at = rng.randrange(len(texts[which]) + 1)
    slip = rng.choice([*_WORDS, "count", "count(", "min(", ",", "at", "away", "'a'", "on"])
    texts[which] = texts[which][:at] + slip + texts[which][at + rng.randrange(3) :]
    return texts


def is_accepted_with_modes(rate, when):
    """Build a network and evaluate its rates. Only a `ProblemError` may stop that."""
    rows = [{"rate": rate, "jump": {"a": 1}, "when": when}, {"rate": 2, "jump": {"a": -1}}]
    modes = {"on": [-1, 0, 1, 2], "at": ["a", "b", "away"]}
    try:
        model = ld.Network(queues=QUEUES, modes=modes, constants={"mu": 3}, transitions=rows)
        system = kind_of(model).system(ld.Event(total=1))
        assert all(np.isfinite(system.rates(move, LATTICE, 4)).all() for move in system.moves), ascii(rate)
    except ld.ProblemError as error:
        assert "transitions.1." in str(error) and len(str(error).encode()) < 1500, ascii((rate, when))
        return False
    return True


if __name__ == "__main__":
    end, tried, accepted = time.monotonic() + float(sys.argv[1]), 0, 0
    while time.monotonic() < end:
        generator = random.Random(tried := tried + 1)
        accepted += is_accepted(garbled(generator))
        accepted += is_accepted_with_modes(*garbled_formula(generator))
        if tried % 10 == 0:
            check_formula(generator)
            check_meaning(generator)
    print(f"{2 * tried} garbled texts, {accepted} accepted; {tried // 5} sound ones compared with Python")
