"""The file that tells a planner node of its crossings and sensors."""

from dataclasses import MISSING, asdict, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from intersection_core.errors import InputError, naming
from intersection_core.launching.fleet_file import read_yaml
from intersection_core.settings import typed
from intersection_core.site import Crossing, Sensor, check_distinct


class Site(NamedTuple):
    crossings: tuple[Crossing, ...] = ()
    sensors: tuple[Sensor, ...] = ()


def read_site(file: Path) -> Site:
    with naming(str(file)):
        given = _checked(read_yaml(file.expanduser()), Site._fields, "a site file")
        return Site(
            _listed(given, "crossings", Crossing, "crossing"),
            _listed(given, "sensors", Sensor, "sensor"),
        )


def site_text(site: Site) -> str:
    lists = {name: list(map(asdict, items)) for name, items in site._asdict().items()}
    return yaml.safe_dump(lists, allow_unicode=True, default_flow_style=None)


def _listed(given: dict[str, Any], key: str, kind: Any, noun: str) -> tuple[Any, ...]:
    if not isinstance(entries := given.get(key) or [], list):
        raise InputError(f"{key} must be a list")
    defaults, made = {field.name: field.default for field in fields(kind)}, []
    for number, entry in enumerate(entries, 1):
        with naming(f"{noun} {number}"):
            values = _checked(entry, tuple(defaults), "it")
            for name, default in defaults.items():
                if name not in values and default is MISSING:
                    raise InputError(f"the key {name!r} is missing")
                if name in values and (name == "id" or isinstance(default, float)):
                    values[name] = typed(name, values[name], "" if name == "id" else default)
        made.append(kind(**values))
    check_distinct(key, (each.id for each in made))
    return tuple(made)


def _checked(given: Any, keys: tuple[str, ...], subject: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{subject} must have keys with values, of {', '.join(keys)}")
    for key in given:
        if key not in keys:
            near = get_close_matches(str(key), keys, n=1)
            hint = f"is it {near[0]}?" if near else f"choose from {', '.join(keys)}"
            raise InputError(f"unknown key {key!r:.60}; {hint}")
    return dict(given)
