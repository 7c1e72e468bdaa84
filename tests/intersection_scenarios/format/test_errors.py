import random
import re

import pytest

from intersection_core.errors import InputError
from intersection_core.topics import namespace_for
from intersection_scenarios import load_scenario, scenario_from_data
from intersection_scenarios.format import limits
from tests.intersection_scenarios.format.samples import FULL, SMALLEST

ALIAS_PILE = "a0: &a0 [0]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 10)}]\n" for k in range(9)
)


def second(keys):
    return f"{SMALLEST}  - {{{keys}}}\n"


def flow(keys):
    return f"{SMALLEST}flows: [{{path: east, {keys}}}]\n"


def with_path(path):
    return SMALLEST.replace("[[-50, 0], [50, 0]]", path)


CASES = {
    "s.yaml:1: the file is empty": "# nothing\n",
    "s.yaml:1: a scenario must be keys with values, not a list": "- 1",
    "s.yaml:1: the key 'vehicles' is missing": "paths: {}",
    "intersection import": "<?xml version='1.0'?><net/>",
    "s.yaml:5: unknown key 'planer'; did you mean 'planner'?": SMALLEST + "planer: {}",
    "s.yaml:5: key 'paths' repeats line 1": SMALLEST + "paths: {}",
    "s.yaml:5: key 'Paths' is given twice": SMALLEST + "Paths: {}",
    "s.yaml:6: version: 2 is newer": SMALLEST + "novel: 1\nversion: 2",
    "s.yaml:6: a second YAML document": SMALLEST + "---\nname: b",
    "s.yaml:2: not valid YAML": SMALLEST.replace("  east", "\teast"),
    "s.yaml:5: a control character": SMALLEST + "name: \x01",
    "s.yaml:5: the tag": SMALLEST + "name: !!python/name:math.pi",
    "s.yaml:6: algorithm must be one of": SMALLEST + "planner:\n  algorithm: best",
    "s.yaml:5: orders must be all, auto or": SMALLEST + "planner: {orders: 0}",
    "s.yaml:5: seed: must be a whole number": SMALLEST + "seed: 1.5",
    "s.yaml:5: network: loss: must be a probability below 1": SMALLEST + "network: {loss: 1}",
    "s.yaml:5: noise: yaw: must be from 0": SMALLEST + "noise: {yaw: -1}",
    "s.yaml:6: defaults: length: 4,500 is ambiguous": SMALLEST + "defaults:\n  length: 4,500",
    "s.yaml:5: defaults: width: must be a number, not '2 m'": SMALLEST + "defaults: {width: 2 m}",
    "s.yaml:2: path east: must be a finite number": with_path("[[0, .nan], [9, 0]]"),
    "not 4 values; write decimals with a point": with_path("[[0,5, 0,5], [9, 0]]"),
    "s.yaml:2: path east: a path needs at least two": with_path("[[0, 0]]"),
    "s.yaml:2: path east: give either points": with_path("{csv: a.csv, heading_deg: 0}"),
    "s.yaml:2: path east: a.csv: No such file": with_path("{csv: a.csv}"),
    "s.yaml:4: vehicle a: a path must be from": with_path("[[0, 0], [30000, 0]]"),
    "s.yaml:5: vehicle b: path: there is no path 'East'; did you": second("id: b, path: East"),
    "s.yaml:5: vehicle b: the key 'path' is missing": second("id: b"),
    "s.yaml:5: vehicle 2: duplicate id 'a'": second("id: a, path: east"),
    "s.yaml:5: vehicle 2: id '=1' starts with": second("id: =1, path: east"),
    "inside { }, write decimals with a point": second("id: b, path: east, start: 20,5"),
    "would share the namespace": second("id: b c") + f"  - id: {namespace_for('b c')}",
    "s.yaml:5: vehicle b: overlaps vehicle a at the start": second("id: b, path: east, start: 4"),
    "grown by the margin of 0.3 m": second("id: b, path: east, start: 5"),
    "s.yaml:5: vehicle b: goal 101 is not on its path": second("id: b, path: east, goal: 101"),
    "s.yaml:5: vehicle b: speed: 4 is above its max_speed": second("id: b, path: east, speed: 4"),
    "vehicle b: depart: must be from 0 to 604800": second("id: b, path: east, depart: 1e9"),
    "s.yaml:1: there must be at least one vehicle or flow": "paths: {}\nvehicles: []",
    "s.yaml:5: flow 1: the key 'per_hour' is missing": flow("end: 9"),
    "s.yaml:5: flow 1: end: must be from 10 to": flow("per_hour: 9, begin: 10, end: 5"),
    "flow 1: at_goal: must be leave": flow("per_hour: 9, at_goal: stop"),
    "flow 1: unknown key 'depart'": flow("per_hour: 9, depart: 1"),
    "flow 1: speed: 4 is above its max_speed": flow("per_hour: 9, speed: 4"),
    "flow 1: the scenario would pass the limit of 100000": flow("per_hour: 1e300"),
    "flow 2: another flow is called 'east'": flow("per_hour: 9}, {path: east, per_hour: 9"),
    "could be called 'east_7'": flow("per_hour: 9").replace("id: a", "id: east_7"),
    "s.yaml:3: flows: with seed 0 there are 0 vehicles": re.sub(
        "vehicles.*\n.*\n", "", flow("per_hour: 0")
    ),
    "vehicle a: speed: 20 is too fast for the curves": with_path(
        "[[0, 0], [9, 0], [9, 50]]"
    ).replace("id: a", "id: a, max_speed: 20, speed: 20"),
    "fault 1: vehicle: there is no vehicle 'z'": SMALLEST + "faults: [{kind: stall, vehicle: z}]",
    "a slow fault needs the key 'speed'": SMALLEST + "faults: [{kind: slow, vehicle: a}]",
    "belongs to a slow fault": SMALLEST + "faults: [{kind: stall, vehicle: a, speed: 1}]",
    "nested deeper than the limit": "a: " + "[" * 50,
    "values, aliases included": ALIAS_PILE,
    "has no finished anchor": "a: &a [*a]",
    "larger than the limit of 64 MB": "#" * (limits.MAX_FILE_BYTES + 1),
    "vehicles: there must be from 1 to 100000": SMALLEST + "  - {}\n" * limits.MAX_VEHICLES,
    "segments: more than the limit": with_path(
        "{start: [0, 0], heading_deg: 0, segments: [{arc: {radius: 99999, angle_deg: 360}}]}"
    ),
}


@pytest.mark.parametrize("message", CASES)
def test_a_bad_file_gets_one_line_that_names_the_cause(message, load):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        load(CASES[message])
    assert str(raised.value).isprintable()


def test_bodies_exactly_two_margins_apart_are_accepted(load):
    assert len(load(second("id: b, path: east, start: 5.1")).vehicles) == 2


def test_a_misspelt_shipped_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'twenty_vehicles'"):
        load_scenario("twenty_vehicle")


def test_plain_data_gets_the_same_checks():
    paths = {"p": [[0, 0], [9, 0]]}
    with pytest.raises(InputError, match=r"^vehicle 7: start: must be a finite number"):
        scenario_from_data({"paths": paths, "vehicles": [{"id": 7, "path": "p", "start": 1e999}]})


def test_points_are_limited_over_all_paths():
    points = [[x, 0] for x in range(limits.MAX_POINTS // 2 + 1)]
    with pytest.raises(InputError, match=r"path b: .* limit of 250000 points"):
        scenario_from_data({"paths": {"a": points, "b": points}, "vehicles": []})


_ODD_WORDS = (
    "",
    "[]",
    "{}",
    "~",
    "-1",
    "0",
    "1e-320",
    "1e300",
    ".nan",
    "9" * 500,
    "*a",
    '"\\n"',
    "'",
)


def damaged(text, rng):
    for _ in range(rng.randint(1, 3)):
        start, end = rng.choice(list(re.finditer(r"[\w.]+|\[[^][]*]|{[^{}]*}|\W", text))).span()
        text = text[:start] + rng.choice(_ODD_WORDS) + text[end:]
    return text


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_loads_or_gets_one_line_with_its_place(load):
    rng, messages = random.Random(0), []
    for _ in range(600):
        try:
            load(damaged(FULL, rng))
        except InputError as error:
            messages.append(str(error))
    assert 300 < len(messages) < 600
    assert [m for m in messages if not (re.match(r"s\.yaml:\d+: ", m) and m.isprintable())] == []
