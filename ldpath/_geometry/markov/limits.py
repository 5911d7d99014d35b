"""How large a Markov system's geometry may be, and how finely it is resolved."""

MAX_QUEUES = 10
MAX_REGIONS = 2**MAX_QUEUES
"""Regions of all dimensions. K queues make 2^K before any condition cuts them, and the region graph keeps
tables of all pairs."""
MAX_PLANES = 100
"""Different comparisons in all the conditions; `a < b` and `a >= b` count as one. Each cut is made in exact
arithmetic, and these take about a second."""
MAX_PATTERNS = 100_000
"""The situations that the rules tell apart, modes included. Each move keeps a rate for each."""
MAX_COUNT = 10_000
"""A rate must stop changing by this many customers. It is far past any pool of servers that fits above."""
DEPTHS = (0, 2, 4, 8, 12, 18, 27, 40, 60, 90, 135, 200)
"""A local chain is taken to these depths in turn. A bound's error falls geometrically with the depth, and
each step about doubles the rows of a chain across two planes."""
FULL_DEPTHS = (60, 27, 12, 4, 0)
"""Where no upper bound tells how deep to go, as for the fluid path, the first of these that fits is taken."""
MAX_ROWS = 4000
"""A program with a local chain of this many states takes about a second."""

ON_PLANE = 1e-12
"""A state this close to a plane, relative to its size, lies on it: some thousand roundings."""
THINNEST = 1e-9
"""The search, which works in floating point, can mistake a thinner cell for one of its walls."""
SAME_RATE = 1e-12
"""Rates that agree to this share differ only by the rounding of their formulas."""

BOX_STATES = (400, 1600, 6400, 25_600)
"""A killed chain has about so many states, in turn."""
MOST_FACTORING = 3e9
"""Its states times the square of its bandwidth. Factoring cannot be stopped, and this takes up to half a
second."""
STRAYING = 1e-3
"""With less of its time than this in the outer half of its box, a chain is at the very edge for about the
square of it, and a larger box would change nothing that a bracket shows."""
MOST_CLASSES = 6
"""Classes of patterns in which a segment is tried. Beyond the first few, each is one state that a queue
passes."""
CORNER_DEPTHS, CORNER_STATES = (6, 3, 1), 50_000
"""A way through a corner is sought in the deepest box with no more states. It leads between states two steps
clear of the planes, and has as much room again to turn in."""
NEAR_CORNER = 1e-7
"""A corner this close to a plane, relative to its size, lies on it. Paths are checked to the same share."""
MISSED_SPEED = 1e-8
"""A mixture may miss its velocity by this share of the streams' speed. It is charged for that at its tilt."""
FIRST_BOX, WIDEST_BOX = 0.005, 2.0
"""How far a tilt may move in one step, at first and at most, over the longest jump. The path's own tilt is
usually right to the first, and two regimes that far apart mix with an error of 1e-5 of the rates."""
STEEPEST_TILT = 25.0
"""A stream that is slowed by e^25 has stopped, as far as `MISSED_SPEED` can tell."""
MIXING_STEPS = 80
"""Each direction takes about ten steps from a poor guess. Stopping early costs accuracy, but not
soundness."""
DISCOUNT = 1e-11
"""Times the fastest rate, this keeps a killed chain's linear systems regular. A tilted chain's flows then
balance to the same share, and five digits are left for its potential."""
POLICY_STEP = 1.5
"""The most that the logarithm of a tilted rate changes in one step. Longer steps overshoot."""
POLICY_CHANGE = 1e-3
"""Policy iteration has converged when no such logarithm moves more. The cost's error is about its square."""
POLICY_STEPS = 40
"""It takes about ten steps from no tilt at all. Stopping early costs accuracy, but not soundness."""

STEEPEST = 1e7
"""The bound on a Lyapunov function, with rates and levels scaled to 1, and on the ratio of two rates. It
keeps the rounding of a linear program from passing for a drift."""
