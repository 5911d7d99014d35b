"""From exponents to probabilities: the real system at scale n, by its Markov chain or by simulation."""
