"""The dual program of a family of paths: `formulation` states it, and `solve` is the way in."""
