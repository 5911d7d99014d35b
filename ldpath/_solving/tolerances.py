"""When a bracket counts as closed, and how hard it is worked on."""

BRACKETED_GAP = 1e-3
"""The share to which the two sides of a bracket must agree for `bracketed` and `optimal`. The interface fixes
it."""
PATH_GAP = 2e-4
"""A path's lower and upper costs are brought this close, which leaves most of that share to the search."""
SEARCH_GAP = 5e-4
"""A long search stops when its bound is this close to the upper cost."""
PRICING_GAP = 2e-5
"""Each segment's upper cost is sought to this share of the path's, so that a few segments stay within
PATH_GAP."""
HELPED = 0.6
"""Work on one side of a gap has helped if it left less than this share. Either side, at fault, does
better."""
FREE = 1e3
"""An upper cost under this many times the solver's noise, which is 1e-9 of the problem's size, is reported as
0. A killed chain never costs exactly nothing."""

FIRST_LOOK = 12
"""A search solves this many programs before its best path is priced, and between looks. Pricing takes about
as long as that many, and the first paths are soon beaten."""
SHORT_SEARCH = 100
"""Up to this many programs a search goes on to its own finer gap, so that near-ties come out right."""
RANKING_SHARE = 0.3
"""The share of its time limit that `candidates` keeps for the runners-up."""

SETTLING_TURNS = 200
"""A fluid path that turns this often without coming to rest is on a cycle or a spiral."""
MOST_RESTING_PLACES = 12
"""Weighing them takes a search for each ordered pair."""

SENSITIVITY_NOISE = 1e-9
"""In a derivative, what is less than this share of its neighbours is the solver's noise."""
SAME_SHARE = 1e-7
"""Velocities and durations that agree to this share are the same. Paths are checked to it."""
