"""The regions of any Markov system, and their Hamiltonians, derived from its moves.

    planes → arrangement (the cells) → offsets → patterns (what the rules can tell apart) → faces → regions

A region's Hamiltonian comes from its `local_chain`, and bounds the true cost from below. `killed` bounds it
from above.
"""
