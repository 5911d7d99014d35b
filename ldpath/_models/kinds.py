"""The kinds of model that a problem file may name."""

from .jsq import JSQ
from .model import Model

KINDS: dict[str, type[Model]] = {model.kind: model for model in (JSQ,)}
