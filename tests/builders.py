"""Small scenarios that several tests drive."""

from intersection_scenarios import scenario_from_data
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

PATHS = {
    "east": [[-70, -1.75], [50, -1.75]],
    "north": [[1.75, -70], [1.75, 50]],
    "west": [[70, 1.75], [-50, 1.75]],
    "east_left": {
        "start": [-70, -1.75],
        "heading_deg": 0,
        "segments": [{"line": 58}, {"arc": {"radius": 13.75, "angle_deg": 90}}, {"line": 38}],
    },
}


def junction(*vehicles, speed=8.0, **sections):
    """Each vehicle is (id, path, start), and optionally a mapping of further keys."""
    return scenario_from_data(
        {
            "defaults": {"max_speed": speed, "at_goal": "leave", **sections.pop("defaults", {})},
            "paths": PATHS,
            "vehicles": [
                {"id": name, "path": path, "start": start, **(more[0] if more else {})}
                for name, path, start, *more in vehicles
            ],
            **sections,
        }
    )


def three_cars(**sections):
    return junction(("a", "east", 50), ("b", "north", 50), ("c", "east_left", 40), **sections)


def drive(scenario, **options):
    return summarise(ClosedLoop(scenario, **options).finish())


def assert_clean(summary):
    assert summary["collisions"] == []
    assert summary["broken_limits"] == []
    assert summary["short_of_goal"] == []
    assert summary["ok"]
