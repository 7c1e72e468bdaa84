"""What the import knows of SUMO's route files. Whatever is not listed here is reported."""

from intersection_scenarios.maps.readers.sumo import DISTRICTS
from intersection_scenarios.maps.readers.terms import Terms

TRAVELLERS = ("vehicle", "trip", "flow")
ON_FOOT = ("person", "personFlow", "container", "containerFlow")
GROUPS = ("interval", "routes", "additional")
STOPPING_PLACES = ("busStop", "trainStop", "containerStop", "parkingArea", "chargingStation")
RATES = ("period", "vehsPerHour", "personsPerHour", "containersPerHour", "perHour", "probability")
_FOLLOWING_MODELS = (
    *("Krauss", "KraussPS", "KraussOrig1", "IDM", "IDMM", "EIDM", "SmartSK", "Daniel1"),
    *("PWagner2009", "BKerner", "Wiedemann", "W99", "ACC", "CACC", "CC"),
)
_DEFINITIONS = ("vType", "vTypeDistribution", "route", "routeDistribution", "taz")


def _children(*tags: str) -> str:
    return " ".join(f"<{tag}>" for tag in tags)


_NESTED_MODELS = [f"carFollowing-{name}" for name in _FOLLOWING_MODELS]
_TIMES = f"begin end number {' '.join(RATES)}"
_JOURNEY = (
    "id type route speedFactor from to via fromTaz toTaz fromJunction toJunction viaJunctions "
    "fromXY toXY viaXY fromLonLat toLonLat viaLonLat departLane departPos departSpeed departEdge "
    "arrivalLane arrivalPos arrivalEdge <route> <routeDistribution> <stop>"
)
# `arrival` and `routeLength` are results, which SUMO writes into its route output.
_OF_NO_EFFECT = (
    "color line personNumber containerNumber parkingBadges arrival routeLength "
    "arrivalSpeed=current departPosLat=center arrivalPosLat=center reroute=false"
)
TOP = Terms(
    _children(*TRAVELLERS, *ON_FOOT, *_DEFINITIONS, *STOPPING_PLACES, *GROUPS, "include"),
    "* "
    + _children(
        *("metadata", "location", "poly", "poi", "tlLogic", "WAUT", "wautJunction", "timedEvent"),
        *("e1Detector", "inductionLoop", "instantInductionLoop", "e2Detector", "laneAreaDetector"),
        *("e3Detector", "entryExitDetector", "edgeData", "laneData", "routeProbe", "vTypeProbe"),
    ),
)
VOCABULARY = DISTRICTS | {
    "routes": TOP,
    "additional": TOP,
    "include": Terms("href"),
    "interval": Terms(f"begin end {_children(*TRAVELLERS, *ON_FOOT)}", "id"),
    **dict.fromkeys(("vehicle", "trip"), Terms(f"depart {_JOURNEY}", _OF_NO_EFFECT)),
    "flow": Terms(f"{_TIMES} {_JOURNEY}", _OF_NO_EFFECT),
    "vType": Terms(
        "id refId vClass length width accel decel maxSpeed desiredMaxSpeed speedFactor speedDev "
        f"probability {_children(*_NESTED_MODELS)}",
        "color guiShape imgFile osgFile height mass emissionClass personCapacity containerCapacity "
        "boardingDuration loadingDuration boardingFactor parkingBadges scale=1 sigma=0",
    ),
    **dict.fromkeys(_NESTED_MODELS, Terms("accel decel", "sigma=0")),
    "vTypeDistribution": Terms("id vTypes probabilities <vType>"),
    "route": Terms(
        "id refId edges repeat probability <stop>",
        "color cycleTime cost savings exitTimes routeLength",
    ),
    "routeDistribution": Terms("id routes probabilities <route>", "last"),
    # People are left out and stops are driven past, each with a warning that covers the rest.
    **dict.fromkeys(ON_FOOT, Terms(f"depart {_TIMES}", "*")),
    "stop": Terms(f"edge lane {' '.join(STOPPING_PLACES)}", "* <param>"),
    **dict.fromkeys(STOPPING_PLACES, Terms("id lane", "* <param> <access> <space>")),
}
