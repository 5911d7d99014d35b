"""The exact method: the Markov chain at scale n, cut off far from the event and solved without subtraction.

truncation → space (jump_space, slot_space) → chain → events → timed, or elimination, or iteration
"""
