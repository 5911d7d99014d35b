"""The tolerances of text, saved results and pictures, each with the reason for its size."""

NOISE = 1e-9
"""What is less than this share of its neighbours is the solver's rounding, and is shown as 0."""
TILT_NOISE = 1e-7
"""The same for tilted rates, which come from multipliers and so have fewer good digits."""
SAME = 1e-6
"""Figures this close are shown as one: it is all that `optimal` promises."""
SAME_AS_SHOWN = 1e-4
"""Rates this close read the same in a table, which has four digits."""
AGREEMENT = 1e-5
"""Figures of a saved result that should be equal may differ by this share. It tells damage from rounding."""
BRACKET = 1e-3
"""The width of the bracket of an optimal result whose rate function is `bracketed`."""
NOTABLE_SHARE = 0.01
"""A mode's share of time that moves by less is not worth a sentence, which gives whole percentages."""
ON_LINE = 1e-10
"""In a picture's window, scaled to a unit square, a corner this near to a line lies on it."""
