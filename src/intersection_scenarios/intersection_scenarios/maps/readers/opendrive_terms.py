"""What the reader knows of OpenDRIVE, and the signs and objects that it does not read."""

from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.opendrive_geometry import KINDS
from intersection_scenarios.maps.readers.signs import is_of_priority
from intersection_scenarios.maps.readers.terms import Terms
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks


def _terms(read: str, harmless: str = "") -> Terms:
    return Terms(read, f"{harmless} <userData> <dataQuality>")


VOCABULARY = {
    "OpenDRIVE": _terms("<road> <junction>", "* <header> <controller> <junctionGroup> <station>"),
    "road": _terms(
        "id length junction rule <link> <type> <planView> <lanes> <signals> <objects>",
        "name <elevationProfile> <lateralProfile> <surface>",
    ),
    "link": _terms("<predecessor> <successor>", "<neighbor>"),
    **dict.fromkeys(("predecessor", "successor"), _terms("id elementType elementId contactPoint")),
    "type": _terms("s <speed>", "type country"),
    "speed": _terms("max unit sOffset"),
    "planView": _terms("<geometry>"),
    "geometry": _terms("s x y hdg length " + " ".join(f"<{kind}>" for kind in KINDS)),
    "arc": _terms("curvature"),
    "spiral": _terms("curvStart curvEnd"),
    "paramPoly3": _terms("aU bU cU dU aV bV cV dV pRange"),
    **dict.fromkeys(("poly3", "laneOffset", "width", "border"), _terms("s sOffset a b c d")),
    "lanes": _terms("<laneOffset> <laneSection>"),
    "laneSection": _terms("s singleSide <left> <right>", "<center>"),
    **dict.fromkeys(("left", "right"), _terms("<lane>")),
    "lane": _terms(
        "id type direction <link> <width> <border> <speed> <access>",
        "level advisory roadWorks=false dynamicLaneDirection=false dynamicLaneType=false "
        "<roadMark> <material> <visibility> <height>",
    ),
    "access": _terms("rule restriction <restriction>", "sOffset=0"),
    "restriction": _terms("type"),
    "junction": _terms(
        "id type <connection>",
        "name <controller> <priority> <surface> <boundary> <elevationGrid> <planView> <crossPath>",
    ),
    "connection": _terms(
        "incomingRoad connectingRoad linkedRoad contactPoint <laneLink>", "id type=default"
    ),
    "laneLink": _terms("from to", "overlapZone"),
    "signals": _terms("<signal>", "<signalReference>"),
    "signal": _terms(
        "type dynamic",
        "* <validity> <dependency> <reference> <positionInertial> <positionRoad> <semantics>",
    ),
    "objects": _terms("<object>", "<objectReference> <tunnel> <bridge>"),
    "object": _terms(
        "type",
        "* <repeat> <outline> <outlines> <material> <validity> <parkingSpace> <markings> "
        "<borders> <surface> <skeleton>",
    ),
}
_SCENERY = {
    *("pole", "tree", "vegetation", "building", "railing", "barrier", "soundBarrier", "gantry"),
    *("streetLamp", "roadMark", "patch", "parkingSpace", "crosswalk", "trafficIsland"),
}


def report_roadside(road: Element, remarks: Remarks) -> None:
    """Writers disagree on the unit of a speed sign, so those are only reported, like the rest."""
    for signal in road.all("signals", "signal"):
        code = signal.get("type")
        is_light = signal.get("dynamic") == "yes" or code.replace(".", "").startswith("10000")
        if code == "274" or not (is_light or is_of_priority(code)):
            remarks.add("not read from the map's signs", quoted(code))
    for thing in road.all("objects", "object"):
        if thing.get("type") not in _SCENERY:
            remarks.add("not read from the map's objects", quoted(thing.get("type")))
