"""The planner's line on /diagnostics."""

from collections.abc import Callable, Sequence

from intersection_core.reasons import Reason, Wait
from intersection_core.ros.diagnostics import ERROR, OK, WARN, Health
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import STOPPING
from intersection_planner.coordinator import Coordinator


def planner_health(coordinator: Coordinator, without_path: Sequence[str]) -> Health:
    """The gravest finding."""
    waiting_for = coordinator.waiting_for()

    def those(holds: Callable[[Record], bool]) -> str:
        return ", ".join(name for name, record in coordinator.records.items() if holds(record))

    doubled, leapt = those(lambda r: r.doubled), those(lambda r: r.in_doubt)
    astray, silent = those(lambda r: r.holding.ordered.astray), those(lambda r: r.silent)
    overshot = those(
        lambda r: r.claim.trip.goal > r.trip.goal + r.trip.spec.slack and not r.holding.proposes
    )
    too_hard = those(lambda r: r.slowed_too_hard)
    stranded = those(lambda r: r.holding.proposes and r.stage in STOPPING)
    waits = dict(coordinator.waits)
    for name, record in coordinator.records.items():
        # Its tracker knows more, such as that it has stalled.
        if (status := record.reports.newest) and status.reason and not record.silent:
            waits[name] = status.wait
        if waits.get(name) == (Reason.PLANNER_WAITS, record.trip.id):
            waits[name] = Wait(Reason.SILENT)
    stalled = ", ".join(name for name, wait in waits.items() if wait.reason == Reason.STALLED)
    shut_out = "; ".join(f"{name} {w}" for name, w in waits.items() if w.reason == Reason.NO_PLAN)
    mute = ", ".join(map(repr, coordinator.silent_sensors))
    undeclared = ", ".join(map(repr, coordinator.undeclared_sensors))
    findings = (
        (ERROR, doubled and f"Two vehicles have one id: {doubled}"),
        (ERROR, str(coordinator.error or "")),
        (ERROR, leapt and f"In a place that it cannot have reached: {leapt}"),
        (ERROR, astray and f"Astray: {astray}"),
        (ERROR, too_hard and f"Has slowed harder than its hardest_decel: {too_hard}"),
        (ERROR, coordinator.trouble),
        (ERROR, mute and f"Silent sensor: {mute}"),
        (WARN, coordinator.halted and "Emergency stop"),
        (WARN, waiting_for and f"Waiting for {waiting_for}"),
        (WARN, silent and f"Silent: {silent}"),
        (WARN, stalled and f"Stalled: {stalled}"),
        (WARN, shut_out),
        (WARN, stranded and f"Cannot take its new path: {stranded}"),
        (WARN, overshot and f"Too fast to stop at its goal: {overshot}"),
        (WARN, without_path and f"No usable path: {', '.join(without_path)}"),
        (WARN, undeclared and f"Nobody would stop if this undeclared sensor failed: {undeclared}"),
        (OK, "Coordinating"),
    )
    level, message = next(finding for finding in findings if finding[1])
    values: dict[str, object] = {
        "vehicles": len(coordinator.records),
        "epoch": coordinator.epoch,
        "revision": coordinator.plan.revision if coordinator.plan else 0,
    }
    values |= {f"{name} stands": wait for name, wait in waits.items() if wait.reason}
    return Health(level, str(message), "planner", values)
