"""Every tolerance and limit on effort of the sources, with the reason for its size."""

# Input

SUM_OF_ONE = 1e-9
"""How far probabilities may miss 1, or a generator's row 0: decimals typed to ten places pass."""
NEARLY_ONE = 0.02
"""A sum this near to 1 probably comes from rounded fractions, and its message says how to write those."""
SAME_RATE = 1e-12
"""Rates that differ by less are equal, so that three times 0.1 does not exceed 0.3."""
EXTREME_RATE = 1e-14
"""A rate this near to a source's least or greatest is that rate, up to the rounding of a few operations."""

# Laws

CACHED_LAWS = 256
"""Laws are cached by value, because programs are cached by a law's identity. This covers a row of a sweep."""
SAFE_EXPONENT = 300.0
"""The square of exp of this is still finite."""
TINY_TILT = 1e-200
"""Below this Λ(θ)/θ is Λ′(θ) to all digits, and the quotient might underflow."""

# Roots and suprema

ROOT = 1e-14
"""Newton's method has converged once its step is this share of the root: the next would be rounding."""
LEGENDRE_GAIN = 1e-16
"""A step that raises the supremum by less than this share of it changes no digit."""
LEGENDRE_STEPS = 400
"""At an extreme rate the tilt runs off to infinity. It grows fivefold, to 1e280 in so many steps."""

# Perron roots

PERRON = 4e-15
"""The rounding of a row's sum, relative to its terms. Noda's iteration ends when all sums agree to this."""
PERRON_STEPS = 2000
"""It takes about ten steps, but up to a few for each decade that the eigenvector spans."""
LEAST_EXPONENT = -200.0
"""Smaller entries of a tilted matrix change nothing, and would make it reducible by underflow."""
FARTHEST_FLUID_TILT = 1e8
"""Once θ·v is this many times a fluid's fastest rate, its cumulant is a line to the square of this."""
CYCLE_MEAN = 1e-13
"""The rounding in the mean round a cycle, for each state, relative to the largest value."""

# A user's own cumulant

PROBED_OCTAVES = 110
"""It is sampled from 2 to the minus this up to 2 to this, which covers the tilts of amounts up to 1e±30."""
LEAST_SAMPLES = 8
"""The slope at the far end is judged from the last seven. With fewer there is no domain to speak of."""
FORMULA_NOISE = 1e-9
"""Errors of this size, absolute and relative, are put down to rounding in the user's formula."""
OVERFLOW = 500.0
"""A formula that breaks down at a value beyond this has overflowed in exp."""
STRAIGHT = 1e-12
"""Chords whose slopes agree to this share lie on the asymptote. Built-in sources compare rates as closely."""
BENT = 1e-6
"""A last chord that differs this much from the chord from 0 shows that the function has left its tangent."""
POLE = 1e-13
"""How closely the end of the domain is found. The solver stays 1e-8 short of it."""
NEAR_ZERO = 1e-5
"""Within this share of its bend the value comes from the derivatives, whose error is then the square."""
SLOPE, HALVINGS = 1e-12, 24
"""The step of a difference is halved until the slope is this accurate, or rounding rules, as it soon does."""
