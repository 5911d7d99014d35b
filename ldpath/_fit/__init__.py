"""A Markov source from a measured trace.

table and numerals (a CSV file) → fit: regimes (a hidden Markov chain), levels (its amounts), doubts → picture
"""
