"""The tolerances and limits of effort that all samplers share. Those of one sampler stand beside it."""

# The solver's paths.

SOLVER_SHARE = 0.25
"""Of the time limit. The samples need the rest."""
MOST_SOLVER_SECONDS = 5.0
"""A search finds its paths early and spends the rest on the proof, which a sampler does not need."""
WINDOW = 10.0
"""A path matters unless it is less likely than the best by a factor above exp of this. Prefactors, which
the exponent leaves out, seldom differ by more."""
RUNNERS_UP = 6
"""Enough for the ties among three queues."""
MOST_QUEUES_RANKED = 3
"""With more queues there are too many topologies to rank."""

# When an interval is trusted.

LEAST_SAMPLES = 32
"""With fewer, the variance itself is uncertain by over a quarter."""
LEAST_EFFECTIVE = 25
"""Likewise for the number of samples that carry the weight."""
NO_INTERVAL_BELOW = 4
"""Effective samples. Student's interval from fewer says nothing about skewed weights."""
COCHRAN = 25
"""Cochran's rule (Sampling Techniques, 1977): samples needed for each unit of squared skewness."""
ALIKE = 1e-9
"""Samples whose relative variance is below this differ only by rounding."""

# Rounds of batches.

FIRST_ROUND, LARGEST_ROUND = 4, 4096
"""Batches drawn before the stopping rule is looked at again. Few looks keep the interval honest."""
WORTH_A_POOL = 6.0
"""Seconds of work ahead that repay starting processes, which must each import Numba."""
TASK_SECONDS = 0.25
"""Long enough to hide the cost of sending a task, and short enough for a lively progress line."""
SECONDS_PER_EVENT = 5e-8
"""About what a job or a packet takes, in the samplers whose runs cannot be interrupted."""
MAX_SAMPLE_EVENTS = 10**8
"""In one such run. The least number of samples would then take minutes."""
BATCH_EVENTS = 400_000
"""Of those samplers: some 20 ms."""
EVENTS_IF_UNREACHABLE = 10**7
"""A few seconds, where the solver says that the target is out of reach at large scales."""

# Pictures.

MAX_PATHS = 1000
"""More sample paths would be a solid blot."""
PICTURE_SECONDS = 60.0
"""The default time limit of a simulation."""
TRACE_EVENTS = 2_000_000
"""The jobs or packets that are held to draw one path: tens of megabytes."""
TRIES_PER_PATH = 20
"""A sampler's attempt at a path may miss the target."""
