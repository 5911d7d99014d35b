"""The dual program of a family of paths: its formulation, its solver, and the bound that it proves."""
