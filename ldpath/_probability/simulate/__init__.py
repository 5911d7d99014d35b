"""Rare-event simulation: samplers steered by the solver's paths, and the driver that averages them."""
