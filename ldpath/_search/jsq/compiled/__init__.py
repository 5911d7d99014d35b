"""A family's dual program in compiled code, for searches so long that building CasADi functions dominates."""
