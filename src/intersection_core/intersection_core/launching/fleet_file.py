"""Check a ROS 2 parameter file before any node starts. ROS itself ignores a misspelt name."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import yaml

from intersection_core.errors import InputError, naming
from intersection_core.settings import typed
from intersection_core.topics import is_namespace

Settings = TypeVar("Settings")

_EVERY_VEHICLE = ("*", "**")
_VEHICLE_NODES = ("bridge", "tracker")
_SIM_TIME = "use_sim_time"


class FleetFile:
    """Sections apply in the order of the file, as in ROS: a later value replaces an earlier one.

    `use_sim_time` holds for every node, in whichever section it stands. The argument outranks it.
    """

    def __init__(self, file: Path | None, use_sim_time: bool | None = None) -> None:
        self._file = file
        self._clock_choices: dict[bool, str] = {}
        self._sections: list[tuple[str, str, dict[str, Any]]] = []
        with self._naming(""):
            for name, section in (_read(file) if file else {}).items():
                self._add(str(name), section)
        self.use_sim_time = True in self._clock_choices if use_sim_time is None else use_sim_time
        if overruled := self._clock_choices.get(not self.use_sim_time):
            print(f"{file}: {overruled}: the command overrules {_SIM_TIME}", file=sys.stderr)

    @property
    def vehicles(self) -> list[str]:
        """The namespaces whose bridge or tracker has a section of its own."""
        named = [namespace for namespace, node, _ in self._sections if node in _VEHICLE_NODES]
        return [name for name in dict.fromkeys(named) if name not in _EVERY_VEHICLE]

    def chosen(self, named: Sequence[str]) -> Sequence[str]:
        """Those that the user named, or else all in the file."""
        if not (vehicles := named or self.vehicles):
            raise InputError("no vehicles: name them, or give each a section in the parameter file")
        if len(set(vehicles)) < len(vehicles):
            raise InputError(f"a vehicle is named twice in {', '.join(vehicles)}")
        return vehicles

    def given(self, node: str, vehicle: str = "") -> dict[str, Any]:
        if vehicle and not is_namespace(vehicle):
            raise InputError(f"vehicle {vehicle!r} is not a valid ROS namespace")
        matching = (vehicle, "**") if not vehicle or "/" in vehicle else (vehicle, "*", "**")
        return {
            key: value
            for namespace, name, values in self._sections
            if name == node and namespace in matching
            for key, value in values.items()
        }

    def settings(self, kind: type[Settings], node: str, vehicle: str = "") -> Settings:
        given = self.given(node, vehicle)
        defaults = {field.name: field.default for field in fields(kind)}  # type: ignore[arg-type]
        with self._naming(f"/{vehicle}/{node}" if vehicle else f"/{node}"):
            return kind(**{name: _typed(name, value, defaults) for name, value in given.items()})

    def _add(self, name: str, section: Any) -> None:
        values = section.get("ros__parameters") if isinstance(section, dict) else None
        if not isinstance(values, dict) or len(section) > 1:
            raise InputError(f"{name} must hold ros__parameters, and nothing else")
        namespace, _, node = name.removeprefix("/").rpartition("/")
        if _SIM_TIME in values:
            self._choose_clock(name, values[_SIM_TIME])
            values = {key: value for key, value in values.items() if key != _SIM_TIME}
            if (namespace, node, values) == ("", "**", {}):
                return
        if "*" in node or ("*" in namespace and namespace not in _EVERY_VEHICLE):
            raise InputError(f"{name}: name the node, as in /planner, /**/bridge or /car_1/bridge")
        if node in _VEHICLE_NODES and not namespace:
            raise InputError(f"{name} matches no vehicle: write /**/{node} or /NAME/{node}")
        if node not in (*_VEHICLE_NODES, "planner"):
            raise InputError(f"{name} is no planner, tracker or bridge")
        if node == "planner" and namespace not in ("", "**"):
            raise InputError(f"{name} does not match the planner: write /planner")
        self._sections.append((namespace, node, values))

    def _choose_clock(self, section: str, value: Any) -> None:
        simulated = typed(f"{section}: {_SIM_TIME}", value, False)
        if other := self._clock_choices.get(not simulated):
            raise InputError(f"{other} and {section} differ in {_SIM_TIME}; all nodes share it")
        self._clock_choices[simulated] = section

    def _naming(self, node: str) -> AbstractContextManager[None]:
        return naming(": ".join(filter(None, (str(self._file or ""), node))))


def vehicle_names(text: str) -> list[str]:
    return [name.removeprefix("/") for name in text.replace(",", " ").split()]


class _NoRepeats(yaml.SafeLoader):
    """A copied section that kept its name would otherwise hide a vehicle from the planner."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        for k, (key, _) in enumerate(node.value):
            if key.value in keys[:k]:
                raise InputError(f"line {key.start_mark.line + 1}: {key.value} is given twice")
        return super().construct_mapping(node, deep)


def read_yaml(file: Path) -> Any:
    try:
        return yaml.load(file.read_bytes(), _NoRepeats)
    except OSError as error:
        raise InputError(str(error.strerror)) from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None


def _read(file: Path) -> dict[Any, Any]:
    if not isinstance(tree := read_yaml(file), dict):
        raise InputError("a parameter file maps node names to their ros__parameters")
    return tree


def _typed(name: str, value: Any, defaults: dict[str, Any]) -> Any:
    if name not in defaults:
        near = get_close_matches(str(name), defaults, n=1)
        raise InputError(f"unknown parameter {name}" + "".join(f"; is it {n}?" for n in near))
    return typed(name, value, defaults[name])
