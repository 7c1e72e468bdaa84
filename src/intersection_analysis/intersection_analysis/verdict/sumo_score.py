"""SUMO's figures in words, for a run in which SUMO was the world."""

from typing import Any

CONTROLS = {"planner": "this planner", "own_signals": "own signals", "signals_off": "signals off"}
_COLUMNS = {
    "arrived": "arrived",
    "under_way": "under way",
    "dropped": "dropped",
    "mean_delay_s": "mean delay",
    "p95_delay_s": "95 %",
    "worst_delay_s": "worst",
    "collisions": "collisions",
    "teleports": "teleports",
    "emergency_braking": "emergency braking",
}
_MOST_NAMED = 10


def trip_count(score: dict[str, Any]) -> int:
    return int(score["arrived"] + score["under_way"] + score["dropped"])


def headline(sumo: dict[str, Any]) -> str:
    score, count = sumo["scores"]["planner"], sum(map(len, sumo["junctions"]))
    junctions = f"junction {sumo['junctions'][0][0]}" if count == 1 else f"{count} junctions"
    return f"With {junctions} ours, {score['arrived']} of {trip_count(score)} trips arrived"


def score_lines(sumo: dict[str, Any], collisions: int) -> list[str]:
    """`collisions` are those at junctions of ours."""
    teleports = sumo["teleports"]
    lines = [
        f"{each['vehicle']} was teleported from {each['lane']} at {each['time']:.1f} s"
        for each in teleports[:_MOST_NAMED]
    ]
    lines.append(f"at junctions of ours: {collisions} collisions, {len(teleports)} teleports")
    lines.append("in the whole network, with delay as SUMO's timeLoss plus departDelay:")
    rows = [["", *_COLUMNS.values()]]
    for control, score in sumo["scores"].items():
        rows.append([CONTROLS[control], *(_cell(key, score[key]) for key in _COLUMNS)])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        lines.append("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]))
    return lines


def _cell(key: str, value: float | None) -> str:
    return "-" if value is None else f"{value:.2f} s" if key.endswith("_s") else str(value)
