"""The kinds of model that a problem file may name. A model's module is imported when it is first needed."""

from importlib import import_module

from .model import Model

KINDS = {
    "jsq": "JSQ",
    "polling": "Polling",
    "queue": "Queue",
    "resequencing": "Resequencing",
    "priority": "Priority",
    "jackson": "Jackson",
    "network": "Network",
}
"""Each kind, which is also the name of its module, and its class."""


def model_class(kind: str) -> type[Model]:
    """The class of one of `KINDS`."""
    found: type[Model] = getattr(import_module(f".{kind}", __package__), KINDS[kind])
    return found
