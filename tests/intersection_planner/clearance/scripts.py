"""Events in the protocol simulation that could end in contact, or leave vehicles standing."""

from harness.protocol.layout import PLACES


def at(path, start=0.0, ahead=0.0, kind="car", leaves=True):
    return kind, PLACES.index((path, start, ahead)), leaves, 0


CROSSING = [at("east"), at("north", ahead=-3.0, kind="slow")]
SCRIPTS = {
    "a tracker restarts on its second lap": (
        [at("laps", 42.0), at("north")],
        [("wait", 30), ("restart_tracker", 0, 0), ("wait", 10)],
    ),
    "everybody restarts on the second lap": (
        [at("laps", 42.0), at("east")],
        [("wait", 30), ("restart_tracker", 0, 0), ("restart_planner", 0, 0), ("wait", 10)],
    ),
    "a new tracker gets a new goal just short of the second lap": (
        [at("laps", kind="slow"), at("laps", 9.0, kind="noisy")],
        [
            *[("wait", 124), ("new_path", 0, "east_left", False)],
            *[("wait", 34), ("new_goal", 0, 6, False, True), ("wait", 8)],
        ],
    ),
    "one returns to its laps just short of the second": (
        [at("laps", kind="slow"), at("laps", 9.0, kind="slow")],
        [("wait", 119), ("stall", 0, 10), ("new_path", 0, "east_aside", True), ("wait", 21)],
    ),
    "a pose leaps on the crossing": (
        CROSSING,
        [("wait", 36), ("stall", 0, 100), ("wait", 22), ("leap", 0, 18, 0, 60), ("wait", 70)],
    ),
    "a goal is too near": (CROSSING, [("wait", 34), ("new_goal", 0, 1, False, True), ("wait", 60)]),
    "one stands before its path": (
        [at("from_the_middle", ahead=-6.0), at("north")],
        [("stall", 0, 100), ("wait", 100)],
    ),
    "a new path leads to a parked car": (
        [at("east"), at("east_aside", 36.0, leaves=False)],
        [("stall", 1, 100), ("wait", 29), ("new_path", 0, "east_aside", True), ("wait", 50)],
    ),
    "a new path once cleared to enter": (
        [at("east", 16.0)],
        [
            *[("stall", 0, 100), ("newcomer", "car", "elsewhere", 4.0, True), ("stall", 1, 10)],
            *[("wait", 9), ("new_path", 1, "east", True), ("wait", 60)],
        ],
    ),
    "one comes again": (
        [at("east", 16.0), at("north", 13.0)],
        [("stall", 1, 200), ("wait", 70), ("comes_again", 0, False, False), ("wait", 60)],
    ),
    "one stamp is from the future": (CROSSING, [("wait", 20), ("clock_jump", 0, 3600, 1)]),
    "the simulator is reset": (CROSSING, [("wait", 40), ("reset",), ("wait", 20)]),
    "a reset moves one back by less than a leap": (
        [at("east", 8.0, kind="noisy")],
        [("wait", 8), ("newcomer", "noisy", "east", 4.0, True), ("wait", 3), ("reset",)],
    ),
    "a newcomer would enter onto one that was reset": (
        [at("north", ahead=-3.0)],
        [("wait", 34), ("reset",), ("newcomer", "car", "north", 4.0, True)],
    ),
    "a reset puts one outside, where another now stands": (
        [at("north", ahead=-3.0)],
        [("wait", 42), ("newcomer", "noisy", "north", 0.0, False), ("wait", 1), ("reset",)],
    ),
    "a pose leaps only just too far to the side": (
        CROSSING,
        [("wait", 30), ("leap", 0, 0, 0.45, 40), ("wait", 45)],
    ),
    "the clock jumps during a leap": (
        CROSSING,
        [
            ("wait", 28),
            ("leap", 0, 0, 1, 40),
            ("wait", 3),
            ("clock_jump", 0, 5, None),
            ("wait", 45),
        ],
    ),
    "the planner restarts while a tracker doubts a reset": (
        [at("east", 16.0), at("from_the_middle", ahead=-6.0)],
        [("wait", 26), ("reset",), ("wait", 21), ("restart_planner", 1, 2), ("wait", 13)],
    ),
    "one drives off along a new path with its wheels turned for the old": (
        [at("east_left", 8.0, kind="slow")],
        [
            *[("wait", 21), ("new_path", 0, "east_aside", False)],
            *[("wait", 21), ("new_path", 0, "east", False), ("wait", 13)],
        ],
    ),
    "one drives past the grant that is offered on its new path": (
        [at("east", kind="noisy", leaves=False), at("east_left", 8.0, kind="slow")],
        [("new_path", 1, "east_aside", False), ("leap", 0, 18, 0, 40), ("wait", 21)],
    ),
    "two that are parked on one loop are sent on together": (
        [at("laps", kind="slow", leaves=False), at("laps", 9.0, kind="slow", leaves=False)],
        [("new_goal", 0, 6, False, True), ("new_goal", 1, 20, False, False), ("wait", 5)],
    ),
    "one would draw up into the way of another that is held": (
        [("noisy", 6, True, 55), at("laps", 9.0, leaves=False)],
        [
            ("new_goal", 0, 6, False, True),
            ("wait", 34),
            ("new_goal", 0, 3, False, True),
            ("wait", 21),
        ],
    ),
    "everything restarts as the path changes": (
        [at("east_left", 8.0)],
        [("wait", 20), ("restart_planner", 1, 0), ("new_path", 0, "east_aside", True)],
    ),
}
