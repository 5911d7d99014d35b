"""ldpath: how unlikely is it that a queueing system overflows, and how does it happen when it does?

A name's module is imported when the name is first used, so that the command starts quickly. `__init__.pyi`
has the same names for type checkers and editors.
"""

from importlib import import_module as _import_module

_EXPORTS = {
    "._base.errors": ("ComputationError", "ProblemError"),
    "._base.version": ("__version__",),
    "._design.admission": ("admissible_copies",),
    "._design.head_starts": ("head_starts_for",),
    "._design.split": ("best_split",),
    "._explore.refute": ("refute",),
    "._explore.sweep": ("sweep",),
    "._models.event": ("Event",),
    "._models.jackson": ("Jackson",),
    "._models.jsq": ("JSQ",),
    "._models.network": ("Network",),
    "._models.polling": ("Polling",),
    "._models.priority": ("Priority",),
    "._models.queue": ("Queue",),
    "._models.resequencing": ("Resequencing",),
    "._probability.probability": ("probability",),
    "._probability.size": ("size",),
    "._problem.problem": ("Problem",),
    "._problem.reader": ("load",),
    "._solving.given_path": ("path_cost",),
    "._solving.result": ("Result", "Segment", "Status", "Trajectory"),
    "._solving.saved": ("load_result",),
    "._solving.solve": ("candidates", "fluid", "solve"),
    "._solving.verify": ("verify",),
    "._fit.fit": ("fit",),
    "._sources": (
        "Constant",
        "Cumulant",
        "Discrete",
        "Exponential",
        "Gamma",
        "Gaussian",
        "Markov",
        "MarkovFluid",
        "Poisson",
    ),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'ldpath' has no attribute {name!r}")
    globals()[name] = found = getattr(_import_module(_HOMES[name], __name__), name)
    return found


def __dir__() -> list[str]:
    return __all__
