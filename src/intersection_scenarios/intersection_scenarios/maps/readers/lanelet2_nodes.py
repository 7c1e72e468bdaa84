"""Where the nodes of a Lanelet2 map are, in metres."""

import numpy as np
import utm

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_SOUTHMOST, _NORTHMOST = -80.0, 84.0  # where UTM is defined
_WIDEST = 6.0  # degrees of longitude: one zone


def tags_of(element: Element) -> dict[str, str]:
    return {tag["k"]: tag.get("v") for tag in element.all("tag")}


def members_of(relation: Element, role: str) -> list[str]:
    return [member["ref"] for member in relation.all("member") if member.get("role") == role]


def node_positions(
    nodes: list[Element], needed: set[str], origin: tuple[float, float] | None, remarks: Remarks
) -> tuple[Floats, str]:
    """Rows of x, y and height, and the name of their frame. The `needed` nodes decide on that."""
    tags = [tags_of(node) for node in nodes]

    def tagged(key: str) -> Floats:
        return np.array([n.parse(t.get(key) or "0", key) for n, t in zip(nodes, tags, strict=True)])

    pairs = zip(nodes, tags, strict=True)
    local = {node["id"] for node, own in pairs if own.get("local_x") and own.get("local_y")}
    if origin is None and local and needed <= local:
        positions = np.column_stack([tagged("local_x"), tagged("local_y"), tagged("ele")])
        return positions, "the map's local_x and local_y"
    if origin is None and needed & local:
        text = "{} nodes lack local_x or local_y, so all are placed by lat and lon"
        for id in sorted(needed - local):
            remarks.add(text, example=quoted(id))
    degrees = np.array([_degrees(node) for node in nodes])
    if origin is None:
        # A round figure nearby keeps coordinates small enough for single-precision viewers.
        latitude, longitude = np.trunc(degrees[0] * 10) / 10 + 0.0
        origin = float(latitude), float(longitude)
    positions = np.column_stack([_projected(degrees, origin, nodes), tagged("ele")])
    return positions, f"UTM, with (0, 0) at latitude {origin[0]}, longitude {origin[1]}"


def _degrees(node: Element) -> tuple[float, float]:
    latitude, longitude = node.number("lat"), node.number("lon")
    if not _is_on_earth(latitude, longitude):
        raise node.error(f"lat {latitude:g} and lon {longitude:g} are not degrees that UTM covers")
    return latitude, longitude


def _is_on_earth(latitude: float, longitude: float) -> bool:
    return _SOUTHMOST <= latitude <= _NORTHMOST and abs(longitude) <= 180


def _projected(degrees: Floats, origin: tuple[float, float], nodes: list[Element]) -> Floats:
    """As Lanelet2's UTM projector: the origin's zone, less the origin's own coordinates."""
    if not _is_on_earth(*origin):
        raise InputError(f"the origin {origin[0]:g}, {origin[1]:g} is no latitude and longitude")
    east = np.abs((degrees[:, 1] - origin[1] + 180) % 360 - 180)
    if east.max() > _WIDEST:
        raise nodes[east.argmax()].error(
            f"too far east or west of the origin at {origin[0]:g}, {origin[1]:g} to project"
        )
    both = np.vstack([origin, degrees])
    zone = utm.latlon_to_zone_number(*origin)
    x, y, *_ = utm.from_latlon(*both.T, force_zone_number=zone, force_northern=True)
    return np.column_stack([x[1:] - x[0], y[1:] - y[0]])
