"""The exact method: the Markov chain at scale n, cut off far from the event and solved without subtraction.

method → truncation (faces, caps) → space (jump_space, slots) → chain → events
events → timed, or exits (elimination, iteration), or steady → exits
"""
