"""Branch and bound for join the shortest queue, with no list of its 2(2^K − 1) regions.

`nodes`, `splits` and `links` carry the proof, and docs/method.md gives the reason for each of their rules.
`relaxed`, `replay` and `branching` only choose which split to make. `space` puts them together.
"""
