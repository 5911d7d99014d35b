"""The models. Each states its regions, its Hamiltonian and its words."""
