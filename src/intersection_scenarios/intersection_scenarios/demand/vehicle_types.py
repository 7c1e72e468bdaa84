"""SUMO's vehicle types as our vehicles."""

import math
from typing import NamedTuple

from intersection_core.errors import InputError
from intersection_core.vehicle import VehicleSpec
from intersection_scenarios.format.entry import suggestion
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.xml_tree import Element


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
_LONG = 10.0  # metres; from here on, axles and steering are a bus's


def vehicle_type(element: Element) -> VehicleSpec | None:
    """None for what is not a motor vehicle on the road."""
    name = element.get("vClass", "passenger")
    if name in _OTHER_CLASSES.split():
        return None
    if name not in MOTOR_CLASSES:
        raise element.error(f"unknown vClass {quoted(name)}{suggestion(name, MOTOR_CLASSES)}")
    usual = MOTOR_CLASSES[name]._asdict()
    figures = _Class(**{key: element.number(key, value) for key, value in usual.items()})
    try:
        return _spec(figures)
    except InputError as error:
        raise element.error(str(error)) from None


def built_in_types() -> dict[str, VehicleSpec | None]:
    others = ("DEFAULT_BIKETYPE", "DEFAULT_PEDTYPE", "DEFAULT_RAILTYPE", "DEFAULT_CONTAINERTYPE")
    car = _spec(_Class())
    return {"DEFAULT_VEHTYPE": car, "DEFAULT_TAXITYPE": car, **dict.fromkeys(others)}


def _spec(figures: _Class) -> VehicleSpec:
    """SUMO's vehicles have no axles, so those are placed in proportion to the length."""
    wheelbase, overhang, steer = (0.49, 0.28, 45) if figures.length >= _LONG else (0.54, 0.22, 40)
    return VehicleSpec(
        length=figures.length,
        width=figures.width,
        wheelbase=round(wheelbase * figures.length, 3),
        rear_overhang=round(overhang * figures.length, 3),
        max_speed=round(figures.maxSpeed, 2),
        max_accel=figures.accel,
        max_decel=figures.decel,
        max_steer=math.radians(steer),
        max_lateral_accel=_LATERAL_ACCEL,
    )
