"""The planner's line on /diagnostics."""

from collections.abc import Sequence

from intersection_core.ros.diagnostics import ERROR, OK, WARN, Health
from intersection_planner.coordinator import Coordinator


def planner_health(coordinator: Coordinator, without_path: Sequence[str]) -> Health:
    """The gravest finding."""
    waiting_for = coordinator.waiting_for()
    astray = [name for name, record in coordinator.records.items() if record.astray]
    silent = [name for name, record in coordinator.records.items() if record.silent]
    findings = (
        (ERROR, str(coordinator.error or "")),
        (ERROR, astray and f"Astray: {', '.join(astray)}"),
        (WARN, coordinator.halted and "Emergency stop"),
        (WARN, waiting_for and f"Waiting for {waiting_for}"),
        (WARN, silent and f"Silent: {', '.join(silent)}"),
        (WARN, without_path and f"No usable path: {', '.join(without_path)}"),
        (OK, "Coordinating"),
    )
    level, message = next(finding for finding in findings if finding[1])
    values: dict[str, object] = {
        "vehicles": len(coordinator.records),
        "epoch": coordinator.epoch,
        "revision": coordinator.plan.revision if coordinator.plan else 0,
    }
    return Health(level, str(message), "planner", values)
