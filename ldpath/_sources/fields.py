"""The types of a model's fields that hold a source or a job size.

Each takes an instance, a table with a `kind`, or a Python function, and is dumped as a table with its `kind`.
"""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from .._base.errors import ProblemError
from .._base.spec import suggest
from .cumulant import Cumulant
from .independent import Constant, Discrete, Exponential, Gamma, Gaussian, Poisson
from .markov import Markov, MarkovFluid
from .process import process_of
from .source import Source, keys_of

_HEAVY_TAILED = ("pareto", "lognormal", "log_normal", "lomax", "cauchy")


class _OneOf:
    """Annotates a field that holds one of some kinds of source."""

    def __init__(self, noun: str, example: str, *classes: type[Source]) -> None:
        self.noun, self.example = noun, example
        self.kinds = {cls.kind: cls for cls in classes}

    def convert(self, given: object) -> Source:
        if isinstance(given, Mapping):
            return self._from_table(given)
        if isinstance(given, Source):
            if isinstance(given, (*self.kinds.values(), Cumulant)):
                return given
            raise ProblemError(f"is not a {self.noun}; choose from {', '.join(self.kinds)}", value=given)
        if callable(given) and not isinstance(given, type):
            return Cumulant(given)
        raise ProblemError(f"must be a {self.noun}, such as {self.example}", value=given)

    def _from_table(self, table: Mapping[Any, Any]) -> Source:
        keys: dict[str, Any] = {}
        for key, value in table.items():
            if str(key).lower() in keys:
                raise ProblemError("is given twice, in different letter case; keep one", str(key), value)
            keys[str(key).lower()] = value
        if "kind" not in keys:
            raise ProblemError(f"is missing; add it (one of {', '.join(self.kinds)})", "kind")
        written = keys.pop("kind")
        kind = re.sub(r"[-\s]", "_", str(written).strip().lower())
        if kind == Cumulant.kind:
            return Cumulant(**keys)
        if kind in _HEAVY_TAILED:
            reason = (
                "has no exponential tail, so overflow has no exponent; cut the tail off, as a discrete law"
            )
            raise ProblemError(reason, "kind", written)
        if kind not in self.kinds:
            raise ProblemError(f"is not a kind of {self.noun}; {suggest(kind, self.kinds)}", "kind", written)
        return self.kinds[kind](**keys)

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        dump = core_schema.plain_serializer_function_ser_schema(_to_table, info_arg=True)
        return core_schema.no_info_plain_validator_function(self.convert, serialization=dump)

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return {"oneOf": [_table_schema(cls) for cls in self.kinds.values()]}


class _OneOfSizes(_OneOf):
    """A job size is also never negative, and not always 0."""

    def convert(self, given: object) -> Source:
        size = super().convert(given)
        if process_of(size).slopes[0] < 0:
            raise ProblemError("can be negative, which no job size can; check the cumulant", value=size)
        if size.mean <= 0:
            raise ProblemError("is always 0; give jobs a positive mean size", value=size)
        return size


def _to_table(source: Source, info: core_schema.SerializationInfo) -> dict[str, Any]:
    dumped = source.model_dump(
        mode=info.mode,
        by_alias=True,
        exclude_unset=info.exclude_unset,
        exclude_defaults=info.exclude_defaults,
    )
    return {"kind": source.kind, **{key: dumped[key] for key in keys_of(type(source)) if key in dumped}}


def _table_schema(cls: type[Source]) -> dict[str, Any]:
    schema = cls.model_json_schema()
    schema["description"] = schema["description"].partition("\n\n")[0]
    schema["properties"] = {"kind": {"const": cls.kind}, **schema["properties"]}
    schema["required"] = ["kind", *schema["required"]]
    return schema


_SOURCES = _OneOf(
    "source",
    '{ kind = "poisson", rate = 1 } or { kind = "constant", value = 1 }',
    *(Constant, Poisson, Gaussian, Discrete, Markov, MarkovFluid, Exponential, Gamma),
)
_SIZES = _OneOfSizes("job size", '{ kind = "exponential", mean = 1 }', Exponential, Gamma, Constant, Discrete)

AnySource = Annotated[Source, _SOURCES]
JobSize = Annotated[Source, _SIZES]
to_source = _SOURCES.convert
