"""Many solves at once: sweeps, phase diagrams and the search for counterexamples."""
