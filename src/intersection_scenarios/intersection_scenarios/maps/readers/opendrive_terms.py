"""What the reader knows of OpenDRIVE."""

from intersection_scenarios.maps.readers.opendrive_geometry import KINDS
from intersection_scenarios.maps.readers.terms import Terms


def _terms(read: str, harmless: str = "") -> Terms:
    return Terms(read, f"{harmless} <userData> <dataQuality>")


VOCABULARY = {
    "OpenDRIVE": _terms("<header> <road> <junction>", "* <controller> <junctionGroup> <station>"),
    "header": _terms("", "* <geoReference> <offset> <license>"),
    "road": _terms(
        "id length junction rule <link> <type> <planView> <lanes> <signals> <objects>",
        "name <elevationProfile> <lateralProfile> <surface>",
    ),
    "link": _terms("<predecessor> <successor>", "<neighbor>"),
    **dict.fromkeys(("predecessor", "successor"), _terms("id elementType elementId contactPoint")),
    "type": _terms("s type <speed>", "country"),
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
        "id type direction <link> <width> <border> <speed> <access> <material> <userData>",
        "level advisory roadWorks=false dynamicLaneDirection=false dynamicLaneType=false "
        "<roadMark> <visibility> <height>",
    ),
    "userData": Terms("<vectorLane>", "* <*>"),
    "vectorLane": Terms("travelDir", "* <*>"),
    "material": _terms("friction", "sOffset surface roughness"),
    "access": _terms("rule restriction <restriction>", "sOffset=0"),
    "restriction": _terms("type"),
    "junction": _terms(
        "id type <connection> <crossPath>",
        "name <controller> <priority> <surface> <boundary> <elevationGrid> <planView>",
    ),
    "crossPath": _terms("crossingRoad", "* <startLaneLink> <endLaneLink>"),
    "connection": _terms(
        "incomingRoad connectingRoad linkedRoad contactPoint <laneLink>", "id type=default"
    ),
    "laneLink": _terms("from to", "overlapZone"),
    "signals": _terms("<signal>", "<signalReference>"),
    "signal": _terms(
        "type dynamic <semantics>",
        "* <validity> <dependency> <reference> <positionInertial> <positionRoad>",
    ),
    "semantics": _terms("", "<priority> <routing> <streetname> <tourist> <parking> <warning>"),
    "objects": _terms("<object>", "<objectReference> <tunnel> <bridge>"),
    "object": _terms(
        "id type s t zOffset hdg length width <repeat> <outline> <outlines>",
        "* <material> <validity> <parkingSpace> <markings> <borders> <surface> <skeleton>",
    ),
    "repeat": _terms("s length tStart tEnd", "*"),
    "outlines": _terms("<outline>"),
    "outline": _terms("<cornerRoad> <cornerLocal>", "* <curveLocal> <markings>"),
    **dict.fromkeys(("cornerRoad", "cornerLocal"), _terms("s t u v", "*")),
}
