"""released_modules.txt lists the modules of release ec9f2c8."""

import pickle
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from intersection_core.aliases import ALIASES

RELEASED = Path(__file__).with_name("released_modules.txt").read_text().split()


def test_every_released_module_is_found():
    assert [name for name in RELEASED if not find_spec(name)] == []


def test_only_released_modules_have_an_alias():
    assert {name.removesuffix(".*") for name in ALIASES} <= set(RELEASED)


def test_old_and_new_names_are_the_same_objects():
    import intersection_scenarios
    from intersection_scenarios.format import schema

    old = import_module("scenario_sim.scenario")
    assert old.Scenario is intersection_scenarios.Scenario
    assert import_module("scenario_sim.scenario.schema") is schema
    assert schema.__spec__.name == "intersection_scenarios.format.schema"
    assert pickle.loads(b"cscenario_sim.scenario.model\nNoise\n.") is old.Noise


@pytest.mark.parametrize(
    "words",
    [
        ("-c", "from scenario_sim.scenario import *; load_scenario('six_vehicles')"),
        ("-c", "from scenario_sim.maps import demand, lanes; from scenario_sim import judge"),
        ("-c", "import scenario_sim.maps.readers; scenario_sim.maps.readers.read_map"),
        ("-c", "from intersection_planner.baselines.fcfs import fcfs"),
        ("-c", "from intersection_planner import *; plan_trips"),
        ("-m", "scenario_sim.scenario.schema"),
    ],
)
def test_each_form_of_import_works_in_a_new_process(words, tmp_path):
    subprocess.run([sys.executable, *words], cwd=tmp_path, check=True, stdout=subprocess.DEVNULL)


def test_a_module_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError, match=r"scenario_sim\.maps\.nothing"):
        import_module("scenario_sim.maps.nothing")
