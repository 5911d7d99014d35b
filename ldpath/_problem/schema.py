"""The JSON Schema of problem files, made from the classes that check them. `make schema` writes its file.

It describes a clean file, for editors to complete and check. The reader also takes other letter cases, and
checks what a schema cannot: that lists fit each other, and that a steady state exists.
"""

import json
from typing import Any

from .._base.files import write_text
from .._base.spec import Spec
from .._models.event import TARGETS, Event
from .._models.kinds import KINDS, model_class
from .bundled import SCHEMA_FILE
from .tables import FORMAT, Table

_DECIMAL = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
_QUOTED_NUMBER = {
    "description": 'a number in quotes, or a fraction such as "1/3"',
    "type": "string",
    "pattern": rf"^ *(inf|{_DECIMAL}( */ *{_DECIMAL})?) *$",
}
_FOR_ARRAYS = {"minLength": "minItems", "maxLength": "maxItems"}


def schema() -> Table:
    """The schema, in draft 7, which the editors of TOML read."""
    kinds = [
        {
            "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
            "then": {"$ref": f"#/definitions/{kind}"},
        }
        for kind in KINDS
    ]
    definitions: Table = {"quoted_number": _QUOTED_NUMBER}
    for kind in KINDS:
        table = definitions[kind] = _table(model_class(kind))
        table["properties"] = {"kind": {"const": kind}, **table["properties"]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"An ldpath problem file, format {FORMAT}",
        "type": "object",
        "properties": {
            "title": {"description": "shown above results and pictures", "type": "string"},
            "format": {"description": "the version of the file format", "const": FORMAT},
            "model": {
                "description": "the queueing system",
                "type": "object",
                "properties": {"kind": {"enum": list(KINDS)}},
                "required": ["kind"],
                "allOf": kinds,
            },
            "event": _table(Event)
            | {
                "oneOf": [{"required": [target]} for target in TARGETS],
                "not": {"required": ["time", "deadline"]},
            },
        },
        "required": ["model", "event"],
        "additionalProperties": False,
        "definitions": definitions,
    }


def _table(spec: type[Spec]) -> Table:
    written = spec.model_json_schema()
    return _for_toml(written, written.pop("$defs", {}))


def _for_toml(node: Table, named: Table) -> Table:
    """pydantic's schema without null, which TOML lacks, and with the quoted numbers that the reader takes."""
    node = {key: value for key, value in node.items() if key != "title" and value is not None}
    if "description" in node:  # That of a class is its whole docstring.
        node["description"] = node["description"].partition("\n\n")[0]
    if "$ref" in node:
        return _for_toml(named[node.pop("$ref").rpartition("/")[2]] | node, named)
    for key in ("anyOf", "oneOf"):
        if key in node:
            arms = [arm for arm in node.pop(key) if arm.get("type") != "null"]
            if len(arms) == 1:
                return _for_toml(node | arms[0], named)
            node[key] = [_for_toml(arm, named) for arm in arms]
    for key in ("items", "additionalProperties"):
        if isinstance(node.get(key), dict):
            node[key] = _for_toml(node[key], named)
    if "prefixItems" in node:
        node["items"] = [_for_toml(item, named) for item in node.pop("prefixItems")]
    if "properties" in node:
        node["properties"] = {key: _for_toml(value, named) for key, value in node["properties"].items()}
    if node.get("type") == "array":
        return {_FOR_ARRAYS.get(key, key): value for key, value in node.items()}
    if node.get("type") in ("number", "integer"):
        about: dict[str, Any] = {key: node.pop(key) for key in ("description", "default") if key in node}
        return about | {"anyOf": [node, {"$ref": "#/definitions/quoted_number"}]}
    return node


if __name__ == "__main__":
    write_text(SCHEMA_FILE, json.dumps(schema(), indent=1, sort_keys=True) + "\n")
