"""How a search covers every path of a model."""


class Atlas:
    """The paths of a model, organised for branch and bound."""
