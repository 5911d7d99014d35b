"""Which search space covers the paths of which model."""

from .._geometry.phases import Phases
from .._models.event import Event
from .._models.kind import kind_of
from .._models.model import Model
from .graph import RegionGraph
from .phases import PhaseGraph
from .space import SearchSpace


def search_space(model: Model, event: Event) -> SearchSpace:
    """The space is yet to be aimed at a goal."""
    kind = kind_of(model)
    if model.kind == "jsq":
        from .._models.jsq import JSQKind
        from .jsq.choice import own_space

        if isinstance(kind, JSQKind) and (own := own_space(kind, event)):
            return own
    regions = kind.regions(event)
    return PhaseGraph(*regions) if isinstance(regions, Phases) else RegionGraph(regions)
