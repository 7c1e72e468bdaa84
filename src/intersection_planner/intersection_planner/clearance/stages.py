"""A vehicle's life as the planner sees it."""

from enum import IntEnum, auto


class Stage(IntEnum):
    UNHEARD = auto()
    """Its tracker has not told this planner what it holds."""
    OUTSIDE = auto()
    """Off the road, with no grant. It claims nothing."""
    HELD = auto()
    """It waits for a place in the passing order. Its grant does not grow."""
    CLEARED = auto()
    """Off the road, with a grant to enter."""
    DRIVING = auto()
    RECALLED = auto()
    """It has been asked to stop and to hand its grant back."""
    LOST = auto()
    """Recalled, because it is astray, doubled, or in a place that it cannot have reached."""
    LEFT = auto()


class Event(IntEnum):
    IS_OUTSIDE = auto()
    """Its tracker says that it is off the road and holds no grant."""
    ANSWERS = auto()
    TURNS_UP = auto()
    """It is there again, or on the road with no grant."""
    PLACED = auto()
    UNPLACED = auto()
    ENTERS = auto()
    RECALL = auto()
    DOUBT = auto()
    ALL_CLEAR = auto()
    """No reason to recall it is left."""
    LEAVES = auto()


_WITH_A_CLAIM = {
    Event.RECALL: Stage.RECALLED,
    Event.DOUBT: Stage.LOST,
    Event.LEAVES: Stage.LEFT,
}
_STOPPED = {Event.ALL_CLEAR: Stage.HELD, Event.IS_OUTSIDE: Stage.OUTSIDE}

TRANSITIONS: dict[Stage, dict[Event, Stage]] = {
    Stage.UNHEARD: {
        Event.ANSWERS: Stage.HELD,
        Event.IS_OUTSIDE: Stage.OUTSIDE,
        Event.LEAVES: Stage.LEFT,
    },
    Stage.OUTSIDE: {
        Event.PLACED: Stage.CLEARED,
        Event.TURNS_UP: Stage.UNHEARD,
        Event.LEAVES: Stage.LEFT,
    },
    Stage.HELD: {Event.PLACED: Stage.CLEARED, **_WITH_A_CLAIM},
    Stage.CLEARED: {Event.ENTERS: Stage.DRIVING, Event.UNPLACED: Stage.HELD, **_WITH_A_CLAIM},
    Stage.DRIVING: {Event.UNPLACED: Stage.HELD, **_WITH_A_CLAIM},
    Stage.RECALLED: {**_STOPPED, **_WITH_A_CLAIM},
    Stage.LOST: {**_STOPPED, **_WITH_A_CLAIM},
    Stage.LEFT: {Event.TURNS_UP: Stage.UNHEARD},
}
"""An event that a stage does not list changes nothing."""

GRANTED = frozenset({Stage.CLEARED, Stage.DRIVING})
STOPPING = frozenset({Stage.RECALLED, Stage.LOST})
