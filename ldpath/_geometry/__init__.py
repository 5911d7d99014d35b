"""Regions of the scaled state space with their Hamiltonians, their graph, and paths across them."""
