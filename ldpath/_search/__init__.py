"""Branch and bound over the topologies of paths."""
