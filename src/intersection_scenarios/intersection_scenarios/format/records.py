"""The declaration of a key, and how a record of keys is read, written and described from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, fields, replace
from functools import cache
from typing import Any, get_args

from intersection_scenarios.format.entry import Entry
from intersection_scenarios.format.kinds import Kind, Schema


@dataclass(frozen=True, eq=False)
class Key:
    kind: Kind
    description: str = ""
    _: KW_ONLY
    default: Any = None
    required: bool = False
    field: str = ""
    """The name of its value in memory, if that is another."""
    terse: bool = False
    """It is not written while it has its default."""
    only_for: tuple[str, ...] = ()
    """The kinds of fault that take it, if not all do."""
    needed: bool = False
    """Such a fault must have at least one of the keys that are so marked."""

    @property
    def schema(self) -> Schema:
        about: Schema = {"description": self.description} if self.description else {}
        if self.default not in (None, "", math.inf) and not self.needed:
            about["default"] = self.kind.write(self.default)
        return self.kind.schema | about


Keys = Mapping[str, Key]


@cache
def keys_of(model: type) -> dict[str, Key]:
    """Of a dataclass: its fields that are annotated with a key, each with the field's default."""
    return {
        field.name: key if field.default is MISSING else replace(key, default=field.default)
        for field in fields(model)
        for key in get_args(field.type)
        if isinstance(key, Key)
    }


def entries(keys: Keys, entry: Entry) -> dict[str, Entry]:
    """Still unread, so that a check between keys can blame the right line."""
    return entry.record(keys, [name for name, key in keys.items() if key.required])


def values(keys: Keys, given: Mapping[str, Entry]) -> dict[str, Any]:
    """By field. A key that is not given and has no default is left out."""
    return {
        key.field or name: key.kind.read(given[name]) if name in given else key.default
        for name, key in keys.items()
        if name in given or key.default is not None
    }


def written(keys: Keys, by_field: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `values`."""
    return {
        name: key.kind.write(by_field[key.field or name])
        for name, key in keys.items()
        if not key.terse or by_field[key.field or name] != key.default
    }


def record(keys: Keys, make: Callable[..., Any] = dict) -> Kind:
    """`make` gets the values by field."""
    required = [name for name, key in keys.items() if key.required]
    schema = {
        **({"type": "object", "required": required} if required else {"type": ["object", "null"]}),
        "properties": {name: key.schema for name, key in keys.items()},
        "additionalProperties": False,
    }
    return Kind(
        lambda entry: make(**values(keys, entries(keys, entry))),
        schema,
        lambda made: written(keys, vars(made)),
    )


def record_of(model: type) -> Kind:
    return record(keys_of(model), model)
