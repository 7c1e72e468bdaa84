"""What becomes of a vehicle whose bridge ends."""

from intersection_core.vehicle import VehicleSpec

_SPARE = 1.0  # seconds
_SLOWEST_SIMULATOR = 5.0  # seconds of wall time for one of its own
_LONGEST_STOP = 50.0  # seconds; a node must have ended a minute after its signal


def longest_stop(spec: VehicleSpec, simulated: bool) -> float:
    """Seconds of wall time for which a bridge that is told to end goes on braking its vehicle."""
    seconds = spec.max_speed / spec.max_decel + spec.settling_time + _SPARE
    return min(seconds * (_SLOWEST_SIMULATOR if simulated else 1.0), _LONGEST_STOP)


def timeout_warning(spec: VehicleSpec) -> str:
    """What the planner does not allow for if the bridge is killed; or nothing."""
    if not spec.driver_timeout:
        return (
            "driver_timeout is 0. If this bridge is killed, the vehicle keeps its last command "
            "until its driver times out, and the planner keeps no room for that"
        )
    if (blind := spec.max_speed * spec.driver_timeout) > spec.length:
        return (
            f"If this bridge is killed, the vehicle rolls for up to {blind:.1f} m unsteered. The "
            "planner keeps that room only along its path: shorten the driver's time-out"
        )
    return ""
