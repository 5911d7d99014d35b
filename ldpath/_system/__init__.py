"""What every model and event comes down to: coordinates, modes, moves, and sets of states.

Regions, the exact chain and the simulator are all derived from these. A *state* is a row of whole numbers:
the customers in each queue, and then the value of each mode. A *point* is the queues over the scale n.
"""
