"""The limits, tolerances and thresholds of fitting."""

MAX_SLOTS = 20_000_000
"""A trace this long takes about a minute and 1.5 GB."""
MAX_FILE_BYTES = 1_000_000_000
"""Fifty bytes for each of those rows."""
LEAST_SLOTS = 20
"""Fewer do not even give a mean."""

MOST_REGIMES = 8
"""With six levels each, the source then has 48 states, which is about as much as one can paste."""
TILTS = (1.0, 2.2)
"""Per standard deviation of a regime's amount. At a steeper one, only its few largest amounts would count."""
SYMBOLS = 16
"""Regimes are told apart by so many equally likely ranges of the amount, and a few more in its upper tail."""
CELLS = 4096
"""The levels are found from a histogram this fine."""
STRETCH = 2**17
"""Slots in one forward and backward pass, whose memory is therefore bounded."""
SEARCH_STRETCHES = 4
"""The number of regimes is chosen on so many stretches, spread over the trace."""
TRIAL_STEPS, MOST_STEPS, POLISHING_STEPS = 6, 150, 5
"""Baum–Welch steps: for each first guess, for the best of them, and on the whole of a longer trace."""
SETTLED = 0.05
"""Steps end once one gains less log-likelihood than this. One standard error of a parameter is worth 0.5."""
UNSEEN = 1e-3
"""A transition that is expected less often than this in the trace is left out."""
DIGITS = 6
"""Of the printed probabilities. No trace within the limit gives more."""

SHORT_TRACE = 1000
FEW_VISITS = 30
"""With fewer visits to a regime, the 95% interval of its mean length is wider than ±35%."""
NOTICEABLE_DRIFT = 0.05
"""A change of the mean by this share moves the spare capacity at a load of 0.8 by a fifth."""
NOTICEABLE_VARIANCE = 1.3
"""The exponent of a heavily loaded queue is inversely proportional to the variance of long sums."""
HEAVY_TAIL = 3.0
"""Hill's index of the very largest values. Exponential tails, among hundreds of values, give 4 or more."""
