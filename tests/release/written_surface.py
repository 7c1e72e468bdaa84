"""The keys and columns of what today's commands write, in the form of surface.yaml."""

import contextlib
import io
import json

from scenario_sim.cli.main import execute

# Every list of the summary must have an entry, so one car swerves into the bus beside it.
_MISHAP = {
    "defaults": {"max_speed": 10, "at_goal": "leave"},
    "paths": {
        "inner": [[-40, 0], [20, 0]],
        "outer": [[-42, 2.8], [20, 2.8]],
        "across": [[10, -15], [10, 15]],
    },
    "vehicles": [
        {"id": "car", "path": "inner", "speed": 10},
        {"id": "bus", "path": "outer", "speed": 10, "length": 12, "wheelbase": 6},
        {"id": "other", "path": "across"},
    ],
    "faults": [{"kind": "swerve", "vehicle": "car", "at": 0.2, "steer_rate": 1.0}],
}


def outputs(folder):
    scenario, run, campaign = folder / "mishap.yaml", folder / "run", folder / "campaign"
    scenario.write_text(json.dumps(_MISHAP))
    execute(["run", str(scenario), "--out", str(run)])
    execute(["campaign", "--runs", "1", "--out", str(campaign)])
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        execute(["plan", str(scenario), "--json"])
    summary, plan = (json.loads((run / name).read_text()) for name in ("summary.json", "plan.json"))
    planned = json.loads(printed.getvalue())
    return {
        "run folder": {file.name for file in run.iterdir()},
        "summary.json": set(summary),
        "summary.json vehicles": set(summary["vehicles"]["car"]),
        "summary.json collisions": set().union(*summary["collisions"]),
        "summary.json broken_limits": set().union(*summary["broken_limits"]),
        "plan.json": set(plan),
        "plan.json passing_order": set().union(*plan["passing_order"]),
        **{
            name: (run / name).read_text().splitlines()[0].split(",")
            for name in ("trace.csv", "tracking.csv")
        },
        "plan --json": set(planned),
        "plan --json passing_order": set().union(*planned["passing_order"]),
        "campaign.json": set(json.loads((campaign / "campaign.json").read_text())),
    }
