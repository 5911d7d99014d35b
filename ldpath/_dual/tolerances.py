"""Every tolerance and limit on effort of the dual program, with the reason for its size.

Sizes are in a program's own units (see `units`), in which levels, tilts and times are near 1.
"""

import sys

# What counts as solved

NOTHING = 1e-12
"""A smaller cost cannot be told from 0: it is the rounding of a few thousand operations on numbers near 1."""
FINE = 1e-10
"""The relative duality gap of a path. Corners are only as accurate as its square root where paths tie."""
NEARLY_FINE = 30 * FINE
"""A method that stops improving at this error has met rounding, and no other would do better."""
COARSE = 1e-6
"""The gap of a relaxation that will be split in any case. It is also the worst that counts as solved."""
FINE_LOSS, COARSE_LOSS = 1e-8, 1e-3
"""How far the checked bound may lie under the objective. The first is well inside `optimal`'s 1e-6."""
CLEARLY_UNDER = 1e-4
"""A relaxation this far under the cutoff cannot be closed by more digits, so `COARSE` will do."""
ROUNDING = 4 * sys.float_info.epsilon
"""The error in a sum of a few products, relative to the sum of their sizes."""

# Checks that owe nothing to the solver

PATH_MISS = 1e-7
"""How far a path may miss its rates, regions, target or time: a tenth of the gap that `optimal` allows."""
STILL = 1e-9
"""A tilt under this is the solver's noise, as is a drift under this share of the flows that cancel in it."""
CANCELLED = 1e-12
"""A sum under this share of its terms is 0, so that a peak rate of three times 0.1 does not exceed 0.3."""
RETREAT = 1e-12
"""Multipliers are shrunk by this much more than a bound needs, so that it survives a check in intervals."""
REST_LOSS = 1e-2
"""A Hamiltonian that would cost a bound more than this share over `LONGEST_REST` is not that of a rest."""
POLE_GAP = 1e-8
"""A tilt stays this share short of a cumulant's pole. There the slope still has 8 digits, and the exponent is
too low by at most this share."""

# Units, and long times

HORIZON = 1e3
"""The time for which a free or much longer time is first solved, and the factor by which that is raised."""
LONGEST_REST = 1e5
"""A Hamiltonian that is 0 but for noise is charged for this time. At a `FINE` gap that loses `FINE_LOSS`."""
CAP = 1e6
"""The objective of a family with no path grows for ever, so it is capped. Beyond this the units are wrong."""
MISFIT = 1e2
"""A method that stalls this far from tilts and times of 1 is run again in units that fit."""
MOST_SLOWINGS = 4
"""Horizons up to 1e15. In longer times a drift is lost in the rounding of the rates that make it."""
MOST_STALLS = 2
"""How often units are revised after every method has failed. Each such round may cost seconds."""
MOST_REVISIONS = 12
"""Changes of units for one program: the slowings, and tilts up to 1e30 in steps of `CAP`, and a few more."""
LINEAR_PROGRAM = 1e-10
"""The least feasibility tolerance that HiGHS takes. Its answers are checked, so nothing rests on this."""
WITNESS_MARGIN = 1e-3
"""A proposal lies on the edge of what the check allows. If it fails, one this far inside is asked for."""

# The interior-point method

MOST_ITERATIONS = 60
"""Most take ten, and deep local chains thirty. One that has not converged by now seldom does."""
SPENT_GAP = 1e-30
"""Once the gap has closed this far without the residuals, the multipliers are too small to recover."""
PATIENCE = 3
"""The steps without improvement after which a `NEARLY_FINE` iterate is accepted."""
TO_BOUNDARY = 0.995
"""The share of the way to a slack or a time of 0 that one step may go; the usual choice."""
TO_POLE = 0.9
"""The same for the way to a pole. It is less, since Newton's method is slow to come back from one."""
LEAST_CENTRING = 1e-4
"""The gap falls by at most this factor in a step, or it would outrun the residuals."""
QUICK_DAMPING, CAREFUL_DAMPING = 1e-7, 1e-13
"""Added to the diagonal of the Newton system. For LDLᵀ its square must exceed the rounding error."""
LEAST_WEIGHT = 1e-12
"""A variable that enters no row any more is damped as if it entered one with this time."""
CURVATURE_DAMPING = 1e-14
"""The share of its own diagonal that is added to the Hessian, which rounding could make indefinite."""
POISSON_RISE, POISSON_FALL = 2.0, 10.0
"""How far a Poisson tilt may move in a step. A rate that overshoots comes down only by a factor e a step."""
MOST_GROWTH = 1e3
"""How many times further a tilt may move once its source runs at an extreme rate, where Λ is a line."""

# Effort

PRECISE_FALLBACK, COARSE_FALLBACK = 5.0, 0.5
"""The seconds that a fallback may take for a path, and for a relaxation, which a search can split instead."""
CAREFUL_STEP = 1e-7
"""Seconds for a careful step, over the squared number of unknowns, measured. It cannot be stopped."""
IPOPT_BUILD = 1e-3
"""Seconds for each flow to pose a program for IPOPT, twice as measured. That cannot be stopped either."""
IPOPT_TOLERANCE, IPOPT_ITERATIONS = 1e-11, 300
"""IPOPT's answer is polished and judged by the careful method. It succeeds within these or not at all."""
CACHED_STRUCTURES, CACHED_METHODS = 60_000, 150_000
"""The variables of the cached structures, and the unknowns of cached methods: some hundreds of programs."""
