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
        from .._models.jsq import JSQ
        from .._models.jsq.regions import regions_of
        from .jsq.space import JSQSpace

        if isinstance(model, JSQ) and not (event.wait or event.loss or event.reach or event.avoid):
            return JSQSpace(regions_of(model))
    regions = kind.regions(event)
    return PhaseGraph(*regions) if isinstance(regions, Phases) else RegionGraph(regions)
