"""The tolerances and limits of effort of the Markov sampler.

Those under the first heading can bias an estimate, by less than they say. The others change only its variance
and its cost. Where a reason is a measurement, it comes from the cases of benchmarks/simulation.py.
"""

# Rewards.

CERTAIN = 1e-12
"""A reward's chance is tabulated until it is this near to 1."""
MOST_REWARD_COUNTS = 2**23
"""Or until about the largest level that an event may have."""

# The subsolution's tables.

GREATEST_TILT = 60.0
"""The logarithm of a move's factor is cut to this size, so that no move is impossible and none overflows."""
GREATEST_SLOPE = 20.0
"""Of a first tilt. Where a stream must stop altogether, the best tilt is at infinity."""
NO_SAY = 16.0
"""A piece this far below the best has a share of 1e-7, and is left out for speed."""
MOST_KNOTS = 32
"""Of one form: enough for doubling distances from two marks, over thousands of customers."""
MOST_PLANES = 10
"""Forms beside the queues: the comparisons among five queues. More make the fit slow and loose."""
PROGRESS_LAYERS = (0.5, 0.85)
"""With no time in the event, V's shape changes slowly, and mostly near the target."""
MOST_LAYERS = 12
"""With a time there are layers at and around each corner, and a third of these closing in on the end."""
LAYER_GAP = 0.05
"""A layer nearer to another than this part of the progress that remains would add only unknowns."""
MOST_FITTED_MODES = 80
"""Joint modes with an unknown each, in each piece. The fit's work grows as the square of the unknowns."""

# The first pieces.

MOST_PIECES = 24
"""A step's work grows with them. A tandem needs one for each queue."""
SAME_TILT = 0.01
"""Tilts that differ by less are one piece; the fit moves them by more."""
SETBACK = 3.0
"""A piece that should not lead is lowered by this, to a share of 5%. The fit can still raise it."""
FINAL_PULL = 2.0
"""The fall of V for each customer by which a run misses at the event's time. Over half then hit a point."""
MOST_STRAIGHT_PATHS = 40
"""Each takes some tens of milliseconds."""
STRAIGHT_SEGMENTS = 4
"""The points of a straight path at which the rates are read. The fit finds the thresholds between them."""
TILT_TOLERANCE = 1e-5
"""Of a straight path's program: far finer than `SAME_TILT`, and coarse enough for SLSQP."""
REWARD_WINDOW = 4.0
"""A reward that brings less than exp(−this) of the best one's, 2%, is not steered for."""
PERRON_TOLERANCE = 1e-7
"""Of the eigenvalue of the modes, over the largest rate: the noise that `TILT_TOLERANCE` can bear."""
PERRON_STEPS = 30
"""Inverse iteration converges quadratically, and seldom takes ten."""
MOST_DENSE_MODES = 150
"""Up to here a dense inverse is quicker than a sparse factorisation."""

# Runs and generations.

TICKS_PER_LAYER = 8
"""The tilted rates follow the time at least this often."""
GENERATION_STEPS = (4, 256)
"""Fewer leave the time to Python. More let weights drift too far between two looks."""
LITTLE_PROMISE = 0.05
"""Of the mean. Roulette below this adds about as much to the relative variance."""
SPLIT_ABOVE = 2.0
"""A promise within this factor of its mark is left alone, since resampling has noise of its own."""
MOST_COPIES = 64
"""Of a lone run at one look. It is split again at the next."""
MOST_RUNS = 2**14
"""Lone runs are not split beyond this many in a batch, which bounds the memory."""
PATIENCE = 30
"""Times the mean length of a run. An exponential length exceeds it with a chance of 1e-13."""
JUMPS_PER_CALL = 10**6
"""Of the real system: a twentieth of a second between two looks at the clock."""

# Pilots.

FIRST_PILOT, LARGEST_PILOT = 64, 256
"""Runs in a pilot. The first give some 2,000 windows; the larger is for samples that prove uneven."""
TUNING_SHARE = 0.5
"""Of the time that is left. The samples need the rest."""
FRUITLESS_PILOTS = 5
"""Rounds with no gain, after which the target seems out of reach. Three have been seen before a first hit."""
FIRST_PILOTS, LATER_PILOTS = 10, 5
"""The most rounds at each size. Two to four do for most events, and a point at a fixed time takes all."""
GOOD_SPREAD = 0.7
"""A relative variance of 1. Another round would cost more than it saves."""
STEADY_LENGTH = 1.3
"""The mean length of a pilot's runs grows by less than this factor by chance."""
SHORTFALL = 3.0
"""Between the logarithms of two pilots' estimates. At most 5% are that much too high (Markov)."""
PILOT_PATIENCE, LEAST_GAIN = 3, 0.1
"""Tuning stops when so many rounds have not lowered the spread by this part, which is about its noise."""
PILOT_STEPS, LEAST_PILOT = 500_000, 4
"""Where runs are long, a first pilot has fewer of them: so many steps in all, a quarter of a second."""
PILOT_OVERRUN, PILOT_GRACE, MOST_PILOT_STEPS = 4, 1000, 3_000_000
"""A pilot stops after so many times the expected length plus the grace, or when it holds so many states."""
WINDOWS_PER_RUN = 32
"""Short windows hide a small residual that persists, and long ones are too few to fit to."""
VISITS_PER_WINDOW = 24
"""Distinct states, so that `MOST_VISITS` still make over a thousand windows."""
PROBES = 12
"""Of each kind, for each run of the pilot: three quarters more jumps in all. With 4, weights are
several times more skewed."""
PROBE_WEIGHT = 1.0
"""Of each kind of probe beside the pilot's own windows. They matter only where V is too low."""
PROBE_JITTER = 0.15
"""Of the event's time, by which probes are early or late: about as far as real paths stray."""
PATH_TEMPERATURE = 4.0
"""A path's share of the probes falls by e for each so much cost, slowly enough to allow for prefactors."""
IDLE_WEIGHT = 0.05
"""Of a negative residual in a window that led to no gain. With none, V could drift there."""
START_WEIGHT, START_SLACK = 1.0, 1.0
"""Of V's excess at the start over a pilot's estimate, which is rough and tends to be low."""
FADING = 0.3
"""The weight that a round's windows keep in the next."""

# The fit. Its loss is about the variance of a run's log weight.

MOST_WINDOWS, MOST_VISITS = 3000, 30_000
"""In one fit: several for each unknown, and a tenth of a second a step with ten queues."""
SOFT_BELOW, SOFT_ABOVE = 1.0, 3.0
"""Beyond these a window's misfit counts linearly. A positive one does more harm."""
SLOPE_PRIOR, PRIOR_GROWTH, MOST_PRIOR = 0.01, 3.0, 20.0
"""The loss for a change of 1 in a slope, with two queues; its factor for each further queue; and its most.
Two queues are covered by the windows. Ten are not, and a weak prior lets the fit invent shapes in between."""
HEIGHT_PRIOR = 1e-4
"""Heights hold the prefactors, which may be tens."""
FITTING_STEPS = 4
"""In a round. After them V is so changed that it needs new windows."""
FITTED, LEAST_FIT_GAIN = 0.02, 0.05
"""A fit stops at this loss, far below `GOOD_SPREAD`, or when a step gains less than this part."""
FIRST_DAMPING, MOST_DAMPING = 1.0, 1e8
"""In units of the prior. With the most, a step moves nothing."""
RIDGE = 1e-10
"""Of the diagonal, so that rounding cannot break the Cholesky factorisation."""

# Samples.

BATCH_STEPS, BATCH_RUNS = (30_000, 10**6), (16, 1024)
"""At least 15 ms of work, in enough runs to hide the cost of a generation, unless that takes over 0.5 s."""
LONE_SPREAD = 3.0
"""Above it, a relative variance of 20, populations take the place of lone runs."""
LEAST_POPULATION = 32
"""Smaller ones lose too many ancestors."""
LONE_TRIAL, LONE_UNEVENNESS = 16, 15
"""Lone runs are given up after so many for each run of the pilot, if fewer than one in so many count."""
SKEWED = 10
"""They are also given up if their skewness calls for so many times that number, which repays more tuning."""
CALM_GENERATIONS = 3
"""Runs with a good spread need tending so much less often, which spares a third of the time."""
POPULATION_TRIAL, POPULATION_UNEVENNESS = 16, 3
"""Likewise populations. Above a relative variance of 2, a larger one is cheaper than more of them."""
MOST_GROWTH = 256
"""Of a population. One sample then takes seconds."""
TRACE_STEPS, TRACE_POINTS = 10**6, 2000
"""The states that are held to draw one path, and the most that a picture can show."""

# Home.

TRIAL_RUNS = 128
"""They give a mean to a tenth of the standard deviation."""
FIRST_SETTLING, MOST_SETTLING_EVENTS = 32, 10**8
"""The jumps of each trial run at first, and of all in the end, which take some seconds."""
SNAPSHOTS = 32
"""Of each trial run: 4,096 in all, which show any state that a cycle can afford."""
LONGEST_CYCLE = 2000
"""The mean number of jumps beyond which a stay at home costs more than the rise to the target."""
LONG_SHARE = 0.2
"""Busy periods are long if this part outlasts that, in different states. For one queue it is 2% or less."""
LONGEST_PERIOD = 500_000
"""Jumps. If a trial period lasts longer, a sample cannot afford to wait for several."""
RUNS_PER_PERIOD = 2
"""Tilted runs cost ten times as much a jump, and both parts have a relative variance near 1."""
SNAPSHOTS_PER_RUN, FIRST_THINNING = 48, 4
"""Half are at home, and few of those at its edge, from where a run can leave. So one in so many of them is
kept for the first generation, which shows them apart."""
WARM_RUNS, WARM_UP_SAFETY = 8, 4
"""Long runs in a sample, and their warm-up over the time by which the mean total stood still."""
STALL_RUNS, STALL_STEPS = 16, (4000, 12_000)
"""Runs released at each threshold, and two spans of jumps. A resting place that is left sooner shows in the
cycles. A drift of 1% a jump shows over the second span."""
