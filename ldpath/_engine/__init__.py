"""The path solver. It sees regions and Hamiltonians, and knows no model by name."""
