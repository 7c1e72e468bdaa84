"""Who may use a lanelet, which way and how fast: its tags and regulatory elements."""

import math
import re

from intersection_scenarios.format.text import quoted
from intersection_scenarios.maps.readers.lanelet2_nodes import members_of, tags_of
from intersection_scenarios.maps.readers.signs import (
    KMH,
    MPH,
    WALKING_PACE,
    is_of_priority,
    speed_in,
)
from intersection_scenarios.maps.readers.xml_tree import Element
from intersection_scenarios.maps.remarks import Remarks

_FOR_CARS = {"", "road", "highway", "play_street", "exit"}
_ROAD = re.compile(r"(main|major|minor|primary|secondary|side|urban|rural)_?(road|street)")
_NOT_FOR_CARS = {
    *("bicycle_lane", "bikelane", "bus_lane", "emergency_lane", "walkway", "shared_walkway"),
    *("crosswalk", "stairs", "rail", "road_shoulder", "shoulder", "border", "pedestrian_lane"),
}
_KEYS = {"type", "subtype", "participant", "one_way", "speed_limit"}
_HARMLESS_KEYS = {
    *("location", "region", "name", "road_name", "road_surface", "turn_direction", "bicycle"),
    *("intersection_area", "speed_limit_mandatory"),
}
ROLES = {"left", "right", "centerline"}
_HARMLESS_RULES = {"right_of_way", "all_way_stop", "traffic_light", "road_marking", "crosswalk"}
SOLID_AREAS = {"building", "vegetation", "keepout", "traffic_island"}
"""Harmless, unless they lie on a lane."""
_HARMLESS_AREAS = SOLID_AREAS | {"walkway", "parking"}
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
_SPEED_SIGN = re.compile(r"(de274(?:[._]1)?|usR2-1)(?:[-_ ](.+))?")
_WITHOUT_A_FIGURE = {"de274": 30, "de274_1": 30, "de274.1": 30, "de310": 50}  # km/h
_NOT_UNDERSTOOD = "{} speed limits are not understood, and do not hold"


class Rules:
    def __init__(
        self, ways: dict[str, Element], relations: dict[str, Element], remarks: Remarks
    ) -> None:
        self._remarks = remarks
        self._signs = {id: tags_of(way).get("subtype", "") for id, way in ways.items()}
        self._limits = {id: self._limit_set_by(each) for id, each in relations.items()}
        self._check_signs_are_used(ways, relations)

    def admits_cars(self, tags: dict[str, str]) -> bool:
        subtype = tags.get("subtype", "")
        # A lanelet that names any participant is closed to all whom it does not name.
        if named := [key for key in tags if key.startswith("participant:")]:
            if not _for_cars(tags, "participant") and subtype.lower() not in _NOT_FOR_CARS:
                self._remarks.add(
                    "left out {} lanelets that name other participants, "
                    "which participant:vehicle=yes would open",
                    quoted(f"{named[0]}={tags[named[0]]}"),
                )
            return self._flag(tags, "participant", False)
        if _ROAD.fullmatch(subtype.lower()):
            self._remarks.add("{} lanelets of unknown subtype are taken for roads", quoted(subtype))
            return True
        if subtype.lower() not in _FOR_CARS | _NOT_FOR_CARS:
            self._remarks.add(
                "left out {} lanelets of unknown subtype, which participant:vehicle=yes would open",
                quoted(subtype),
            )
        return subtype.lower() in _FOR_CARS

    def is_two_way(self, tags: dict[str, str]) -> bool:
        return not self._flag(tags, "one_way", True)

    def speed_limit(self, lanelet: Element, tags: dict[str, str]) -> float:
        limits = [self._speed(_for_cars(tags, "speed_limit"))]
        for id in _rules_of(lanelet):
            if id not in self._limits:
                self._remarks.add("{} regulatory elements are missing", example=quoted(id))
            limits.append(self._limits.get(id, math.inf))
        if min(limits) == math.inf and tags.get("subtype") == "play_street":
            return WALKING_PACE
        return min(limits)

    def report_unread(self, lanelet: Element, tags: dict[str, str]) -> None:
        names = [key for key in tags if key.partition(":")[0] not in _KEYS | _HARMLESS_KEYS]
        roles = {each.get("role") for each in lanelet.all("member") if not _is_rule(each)} - ROLES
        for name in (*names, *(f"member {role}" for role in sorted(roles))):
            self._remarks.add("not read from the lanelets", quoted(name))

    def _flag(self, tags: dict[str, str], key: str, default: bool) -> bool:
        value = _for_cars(tags, key).lower()
        if value and value not in _YES + _NO:
            self._remarks.add("not read from the lanelets", quoted(f"{key}={value}"))
            return default
        return value in _YES if value else default

    def _limit_set_by(self, relation: Element) -> float:
        """Any relation that is neither a lanelet nor a speed limit nor harmless is reported."""
        tags = tags_of(relation)
        kind, subtype = tags.get("type", ""), tags.get("subtype", "")
        signs = [self._signs.get(id, "") for id in members_of(relation, "refers")]
        signs = [tags["sign_type"]] if tags.get("sign_type") else signs
        if subtype == "speed_limit":
            given = [tags["speed_limit"]] if tags.get("speed_limit") else signs
            if not any(given):
                self._remarks.add(_NOT_UNDERSTOOD, "no figure")
            return min(map(self._speed, given), default=math.inf)
        if subtype == "traffic_sign":
            for sign in signs or [""]:
                if not (_is_speed_sign(sign) or is_of_priority(sign)):
                    self._remarks.add("not read from the map's signs", quoted(sign))
            return min(map(self._speed, filter(_is_speed_sign, signs)), default=math.inf)
        harmless = _HARMLESS_AREAS if kind == "multipolygon" else _HARMLESS_RULES
        if kind != "lanelet" and subtype not in harmless:
            self._remarks.add("not read from the map's relations", quoted(f"{kind} {subtype}"))
        return math.inf

    def _check_signs_are_used(
        self, ways: dict[str, Element], relations: dict[str, Element]
    ) -> None:
        rules = {id for each in relations.values() for id in _rules_of(each)}
        loose = [id for id, limit in self._limits.items() if limit < math.inf and id not in rules]
        read = {
            sign
            for each in relations.values()
            if tags_of(each).get("subtype") in ("speed_limit", "traffic_sign")
            for sign in members_of(each, "refers")
        }
        for id, sign in self._signs.items():
            if id in read or is_of_priority(sign):
                continue
            if _is_speed_sign(sign):
                loose.append(id)
            elif tags_of(ways[id]).get("type") == "traffic_sign":
                self._remarks.add("not read from the map's signs", quoted(sign))
        for id in loose:
            self._remarks.add("{} speed limits belong to no lanelet", example=quoted(id))

    def _speed(self, text: str) -> float:
        if not text:
            return math.inf
        if text in _WITHOUT_A_FIGURE:
            return _WITHOUT_A_FIGURE[text] * KMH
        sign = _SPEED_SIGN.fullmatch(text)
        figure = sign[2] or "" if sign else text
        if (speed := speed_in(figure, MPH if text.startswith("us") else KMH)) is None:
            self._remarks.add(_NOT_UNDERSTOOD, quoted(text))
        return speed or math.inf


def _is_rule(member: Element) -> bool:
    """Editors leave the role empty, unless it is typed in."""
    role = member.get("role")
    return role == "regulatory_element" or (not role and member.get("type") == "relation")


def _rules_of(relation: Element) -> list[str]:
    return [member["ref"] for member in relation.all("member") if _is_rule(member)]


def _is_speed_sign(sign: str) -> bool:
    return sign in _WITHOUT_A_FIGURE or bool(_SPEED_SIGN.fullmatch(sign))


def _for_cars(tags: dict[str, str], key: str) -> str:
    """The value of the most specific form of the key that applies to a car."""
    return tags.get(f"{key}:vehicle:car") or tags.get(f"{key}:vehicle") or tags.get(key, "")
