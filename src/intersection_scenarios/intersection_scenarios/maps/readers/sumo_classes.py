"""SUMO's vehicle classes, and which of them a lane admits."""

from intersection_scenarios.maps.readers.xml_tree import Element

CARS = frozenset({"passenger"})
ANY_VEHICLE = frozenset({"ignoring"})
_FORMER_NAMES = {
    "public_transport": "bus",
    "public_emergency": "emergency",
    "public_authority": "authority",
    "public_army": "army",
    "transport": "truck",
    "lightrail": "tram",
    "cityrail": "rail_urban",
    "rail_slow": "rail",
}

Permission = tuple[str, str]
"""The attributes `allow` and `disallow`."""


def class_name(name: str) -> str:
    return _FORMER_NAMES.get(name, name)


def permission_of(element: Element) -> Permission:
    return element.get("allow"), element.get("disallow")


def admits(permission: Permission, classes: frozenset[str]) -> bool:
    """Whether any of the classes may use it."""
    allowed, barred = ({class_name(name) for name in names.split()} for names in permission)
    if classes & ANY_VEHICLE:
        return True
    if allowed:
        return "all" in allowed or not classes.isdisjoint(allowed)
    return "all" not in barred and not classes <= barred
