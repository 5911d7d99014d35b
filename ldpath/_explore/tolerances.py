"""The tolerances and effort limits of sweeps and of `refute`, each with the reason for its size."""

# Comparing costs

TIE = 1e-7
"""Costs that differ by less than this share count as equal: a tenth of what `optimal` allows."""
NO_COST = 1e-12
"""Smaller costs are rounding errors. They would matter only at a scale of 1e12."""
FOLLOWING_ERROR = 1e-9
"""The share by which the cost of a followed topology may be off: what one convex program achieves."""
CLEAR_LEAD = 100 * FOLLOWING_ERROR
"""A topology that is cheaper by this share leads by an amount that is good to two digits."""
SAME_SOLUTION = 2e-6
"""Two optimal results of one problem, each good to 1e-6, differ by less."""
BRACKET = 1e-3
"""The width of the bracket of an optimal result whose local costs are not exact."""

# Switches

SWITCH_ACCURACY = 1e-6
"""Switches are located to this share of their value, as exponents are, and closer ones count as one."""
BISECTION_END = SWITCH_ACCURACY / 10
"""Bisection stops here, short of where the solver rounds a start or a corner onto a face."""
SLOPE_STEP = 1e-4
"""The step of a difference quotient, as a share of the value: near the root of `FOLLOWING_ERROR`."""
MOST_SPLITS = 40
"""Further topologies sought between two rows. Only a spiral, which gains turn after turn, has more."""
EXTRAPOLATION_LADDERS = (
    tuple(0.064 / 2**step for step in range(9)),
    tuple(0.256 / 2 ** (step / 3) for step in range(31)),
)
"""The distances from a switch, as shares of its value, from which costs that touch are extrapolated: a few
at first, and many if those do not settle it. Both end at 2.5e-4, whose square is about `CLEAR_LEAD`."""

# Runners-up

LISTINGS = 5
"""Runners-up are listed at this many rows, since one listing costs as much as a hundred solves."""
LISTING_SECONDS = 5.0
"""A listing only adds faint curves to a picture, and is not worth a long wait."""
CURVE_POINTS = 81
"""Enough for a traced cost to look smooth."""
MOST_TRACED_WINNERS = 12
"""About as many curves as a picture can tell apart."""
WINDOW_STEP = 1e-3
"""As a share of the step of the grid: windows that are narrower than this are not looked for."""

# Sharing out a sweep

LONGEST_RUN, FEWEST_RUNS = 50, 16
"""Runs of neighbouring points are long enough for warm starts to pay, and many enough to fill the cores."""
SLICE_SECONDS = 2.0
"""After this much CPU time a worker hands in the rows that it has, so that slow ones reach the file too."""
SOUNDNESS_SAMPLES = 200
"""So many points must all be unsound before the keys are blamed. That takes a tenth of a second."""

SAME_PATH = 1e-5
"""The page with a slider shows a path that was found again if its cost is the row's to this share."""
PAGE_SECONDS = 10.0
"""The most that the page spends on finding one row's path again. It can do without."""

# Claims

LEAST_MARGIN = 1e-5
"""A counterexample beats its rivals by this share: ten times what `optimal` leaves open."""
SAME_LEVEL = 1e-5
"""Levels that differ by less than this share of the largest are equal. Corners are less sharp than costs."""
RANKED_RIVALS = 12
"""The counterexample to be reported meets this many candidates: more than tie in a symmetric system."""
KNOWN_RIVALS = 8
"""Every counterexample first meets the commonest topologies that obeyed the claim: one program each."""

# The search for a counterexample

BATCH = 32
"""Cases proposed at once. It is fixed, so that the outcome does not depend on the number of workers."""
ENOUGH_COUNTEREXAMPLES = 6
"""With this many good ones in hand, the remaining effort is better spent on widening the best."""
IDLE_BATCHES = 10
"""After so many batches in a row with no new case, the ranges are taken to be used up."""
WIDENING_STEPS = (0.2, 0.15, 0.1, 0.05)
"""Random steps from the best counterexample, as shares of each range, from bold to fine."""
CLOSING_STEPS = tuple(0.25 / 2**halvings for halvings in range(8))
"""Steps from the case that is nearest to failing, down to the three digits that values are drawn to."""
KEPT_MARGIN = 0.6
"""Rounding may narrow the margin to this share of the widest: round numbers are worth that much."""
EQUAL_ENTRIES_SHARE = 0.4
"""In this share of the random cases the varied entries of a list are equal, as in most theorems."""
REMEMBERED_CASES = 512
"""Borders are looked for among this many of the latest cases, which keeps the search linear in the tries."""
