"""SUMO's vehicle types as our vehicles."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from intersection_core.errors import InputError
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.demand.distributions import unread_in
from intersection_scenarios.format.entry import suggestion
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.sumo_classes import class_name
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remark


class _Class(NamedTuple):
    """The fields have the names of a <vType>'s attributes."""

    length: float = 5.0
    width: float = 1.8
    accel: float = 2.6
    decel: float = 4.5
    maxSpeed: float = 200 / 3.6


_LIKE_A_CAR = "passenger private taxi hov evehicle authority army vip custom1 custom2 ignoring"
MOTOR_CLASSES = dict.fromkeys(_LIKE_A_CAR.split(), _Class()) | {
    "delivery": _Class(6.5, 2.16),
    "emergency": _Class(6.5, 2.16),
    "truck": _Class(7.1, 2.4, 1.3, 4.0, 130 / 3.6),
    "trailer": _Class(16.5, 2.55, 1.1, 4.0, 130 / 3.6),
    "bus": _Class(12.0, 2.5, 1.2, 4.0, 100 / 3.6),
    "coach": _Class(14.0, 2.6, 2.0, 4.0, 100 / 3.6),
    "motorcycle": _Class(2.2, 0.9, 6.0, 10.0),
    "moped": _Class(2.1, 0.78, 1.1, 7.0, 60 / 3.6),
}
_OTHER_CLASSES = (
    "pedestrian wheelchair bicycle scooter tram rail_urban rail rail_electric rail_fast subway "
    "cable_car ship container aircraft drone"
)
_LATERAL_ACCEL = 5.5  # from which netconvert sets the speed of a turn
_FASTEST = 1000.0  # m/s; files say "no limit" with any large number
_LONG = 10.0  # metres; from here on, axles and steering are a bus's
BUILT_IN = {
    "DEFAULT_VEHTYPE": "passenger",
    "DEFAULT_TAXITYPE": "taxi",
    "DEFAULT_BIKETYPE": "bicycle",
    "DEFAULT_PEDTYPE": "pedestrian",
    "DEFAULT_RAILTYPE": "rail",
    "DEFAULT_CONTAINERTYPE": "container",
}
_NORMAL = re.compile(r"normc?\(([^()]*)\)")
_SPREAD = "{} of the vehicles have their type's mean speed factor, without the spread that is given"


class VehicleType(NamedTuple):
    vehicle_class: str
    spec: VehicleSpec
    desired_speed: float
    """Unlike `max_speed`, it is multiplied by the speed factor, as speed limits are."""
    speed_factor: float
    spread: tuple[Remark, ...]
    """It does not apply to a vehicle that has a speed factor of its own."""
    remarks: tuple[Remark, ...]


def vehicle_type(chain: Sequence[Element], options: Element) -> VehicleType | None:
    """From a <vType> and those that it refers to. None for what is no motor vehicle on the road."""
    merged = Element("vType", {}, chain[0].file, chain[0].line)
    parts = [part for element in chain for part in (*element.children, element)]
    for part in reversed(parts):
        merged.attributes |= part.attributes
    name = class_name(merged.get("vClass", "passenger"))
    if name in _OTHER_CLASSES.split():
        return None
    if name not in MOTOR_CLASSES:
        raise merged.error(f"unknown vClass {quoted(name)}{suggestion(name, MOTOR_CLASSES)}")
    usual = MOTOR_CLASSES[name]._asdict()
    figures = _Class(**{key: merged.number(key, value) for key, value in usual.items()})
    try:
        spec = _spec(figures)
    except InputError as error:
        raise merged.error(str(error)) from None
    if (desired := merged.number("desiredMaxSpeed", math.inf)) <= 0:
        raise merged.error(f"desiredMaxSpeed must be above 0, not {desired:g}")
    factor, deviation = speed_factor(merged)
    spreads = {
        "default.speeddev": options.number("default.speeddev", -1.0),
        "speedFactor": deviation,
        "speedDev": merged.number("speedDev", -1.0),
    }
    last = [(key, value) for key, value in spreads.items() if value >= 0][-1:]
    spread = tuple(Remark(_SPREAD, key) for key, value in last if value)
    nested = unread_in(*(child for element in chain for child in element.children))
    return VehicleType(name, spec, desired, factor, spread, tuple(nested))


def speed_factor(element: Element) -> tuple[float, float]:
    """The mean, and the deviation or else -1."""
    text = element.get("speedFactor", "1")
    normal = _NORMAL.fullmatch(text)
    parts = normal[1].split(",") if normal else [text]
    mean, *rest = (element.parse(part, "speedFactor") for part in parts)
    if len(rest) == 3:
        mean = min(max(mean, rest[1]), rest[2])
    if not 0.01 <= mean <= 100:
        raise element.error(f"speedFactor must be from 0.01 to 100, not {quoted(text)}")
    return mean, rest[0] if rest else -1.0


def _spec(figures: _Class) -> VehicleSpec:
    """SUMO's vehicles have no axles, so those are placed in proportion to the length."""
    wheelbase, overhang, steer = (0.49, 0.28, 45) if figures.length >= _LONG else (0.54, 0.22, 40)
    return VehicleSpec(
        length=figures.length,
        width=figures.width,
        wheelbase=round(wheelbase * figures.length, 3),
        rear_overhang=round(overhang * figures.length, 3),
        max_speed=round(min(figures.maxSpeed, _FASTEST), 2),
        max_accel=figures.accel,
        max_decel=figures.decel,
        max_steer=math.radians(steer),
        max_lateral_accel=_LATERAL_ACCEL,
    )
