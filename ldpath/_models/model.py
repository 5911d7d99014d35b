"""The base of the models that users write."""

from typing import ClassVar

from .._base.spec import Spec


class Model(Spec):
    """A queueing system. Its fields are the keys of `[model]`, and `kind_of` gives all else about it."""

    kind: ClassVar[str]
