"""The tolerances and effort limits of the search, each with the reason for its size.

None of them can make a bound wrong: bounds come from weak duality, and paths are checked. They decide what
counts as equal, and how hard to try. JSQ's own are in `jsq/tolerances.py`.
"""

# When a search is over

OPTIMAL_GAP = 1e-6
"""The relative gap between cost and bound that `optimal` promises. Results show seven digits."""
TIGHT_GAP = 3e-8
"""A short search closes this smaller gap, so that near-ties between topologies come out right. A program's
bound is good to about 1e-8."""
SHORT_SEARCH = 300
"""The programs for which the tight gap is pursued. Nearly every search of up to three queues needs fewer."""
BRIEF_SEARCH = 30
"""The programs for which a tiny exponent is pursued to a relative gap, before noise is accepted instead."""
NOISE_MARGIN = 1e3
"""A long search ignores differences of this many times the least cost that a program can tell from 0."""
TINY_COST = 1e7
"""Under this many times that least cost, a relative gap is lost in noise, and the cost may really be 0."""
TIE = 1e-9
"""Of two paths whose costs differ by a smaller share, the first is kept. Costs are good to about 1e-10."""
NEARLY_CLOSED = 1e-3
"""A relaxation that will be split is solved only to this share, so one this near the cost is solved again."""
ROUNDED_WELL = 1e-4
"""A path within this share of its relaxation's bound leaves nothing for further roundings to find."""

# Time

LAST_EFFORT = 0.5
"""Seconds past the time limit that a search may take while it has no path at all."""
GRACE = 0.7
"""Seconds past the time limit in which the best path may be polished. The promise is about one second."""

# Paths found otherwise than by rounding

DRAGGING = 60
"""After so many programs a search is one of the few long ones, and checks that the event is rare at all."""
FIRST_SPARE = 8
"""The programs after which a search that still has no path begins to try short topologies."""
MOST_SPARES = 200
"""How many of those it tries. Beyond them, rounding is the better use of the time."""

# Choosing a split

STALL = 5e-4
"""A split that closes less than this share of the gap has gained nothing."""
USED = 1e-4
"""A region with less than this share of a relaxed path's time and motion is not part of it. A coarse solve
leaves about a hundredth of that in regions that it does not use."""

# Listing topologies

LONGEST_WALK = 7
"""Regions in a listed topology. Longer ones are many, and mostly add segments of no length."""
MOST_WALKS = 400
"""The walks that are listed, the shortest first, at about 10 ms each. For JSQ's Theorem 4 that is every walk
of up to six regions."""
MOST_MET = 150
"""The topologies met by a search that are ranked beside the walks. It meets the promising ones first."""
SAME_COST = 1e-7
"""Two solutions of one topology that differ by a smaller share are the same path."""

# Polishing a path

NOISE_SHARES = (1e-8, 1e-10, 1e-12)
"""The shares of a path below which a segment is taken for the solver's noise, tried in turn."""
DOUBTFUL_SHARES = (1e-3, 3e-5)
"""Where two topologies tie, a segment that should vanish keeps about the square root of the duality gap."""
POLISH_ERROR = 1e-9
"""The share by which polishing may raise a cost: ten times the accuracy of a solve."""
CLEARLY_DEARER = 1e-3
"""A simpler topology is given up once it is this share dearer than the best path."""
ON_TIME = 1e-7
"""A duration this close to the time or deadline is stretched to it. A checked path misses it by no more."""
ZERO_LEVEL = 1e-4
"""A level under this share of a polished path's noise is rounding, and is shown as 0."""

# The fluid path and given paths

ON_FACE = 1e-11
"""A fluid path this close to a face, relative to its size, is on it: rounding over thousands of turns."""
PARALLEL = 1e-9
"""A velocity with a smaller share across a face runs along it. Drifts are good to 1e-10."""
STILL = 1e-10
"""A speed under this share of the fastest stream's is 0."""
MOST_TURNS = 10_000
"""A fluid path with more turns than this can be neither read nor drawn."""
FREE_TURNS = 200
"""The turns, and two more for each queue, within which the search looks for a path that costs nothing."""
ALONG_FACE = 1e-9
"""A given line this close to a face, relative to its size, runs along it. Users type about ten digits."""

# Subsolutions

FEW_REGIONS, EASY_SEARCH = 8, 12
"""With so few regions, most searches are over within so many small programs, and need no subsolution."""
MANY_REGIONS, MOST_GUESSES = 100, 12
"""With so many, the first subsolution takes seconds. So several direct walks are tried first, and not one."""
MOST_EXTRA_FLOWS = 20_000
"""What cutting regions into cells may add to a program. So many flows take about a second to build."""
MOST_ROUNDS = 25
"""Rounds of refinement for one root, before branching takes over."""
PATIENCE, PROGRESS = 3, 0.2
"""Refinement goes on while so many rounds close this share of the gap. One may only move a mixture."""
WORTH_CELLS = 1e-3
"""Branching uses finer cells only if they raised the bound by this share, since each stage pays for them."""
NEW_GENERATORS = 6
"""Added in a round: two for each of the few cells in which a path spends its time."""
SLIVER = 1e-2
"""A new generator this close to a face goes on it. Thinner cells make the program ill-conditioned."""
THIN = 1e-4
"""The same for a start or a target, which is worth a thinner cell: a mixture stands in for it otherwise."""
MOST_BARRIER_CELLS = 1000
"""Cutting by whole planes multiplies the cells, and stops at about what the program's size allows."""
NO_WEIGHT = 1e-13
"""A weight under this share of the largest is the rounding of a small inverse matrix."""
NO_MOTION = 1e-6
"""A cell that moves a relaxed path by less than this share of its size is not used: the solver's noise."""
TRACE_NOISE = 1e-5
"""A weight under this share of a traced path's distance from the start is noise too."""
STRAYING = 1e-3
"""A motion that misfits a trace by a larger share is not the flow at that point, only the nearest one."""
LONGEST_TRACE = 400
"""Steps in a trace: one for each cell that a path crosses, in each turn of a spiral."""

# Spirals

LONGEST_SPIRAL = 128
"""Segments in a spiral. At four a turn, they close the gap if each turn is under 0.65 of the last."""
SHRINKING = 0.98
"""Turns that shrink by less than this ratio are a repeated cycle, not a spiral."""
SAME_RATIO = 0.2
"""The share by which a spiral's ratios may differ. Its first and last turns are bent to fit its ends."""
