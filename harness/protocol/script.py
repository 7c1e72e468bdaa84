"""A whole run drawn from one seed, as plain data that can be printed, cut down and played again."""

import random
from typing import NamedTuple

from harness.protocol.convoys import convoy
from harness.protocol.events import CAR, CHOICES, FLEET_CHOICES, Eventful
from harness.protocol.layout import PLACES
from harness.protocol.oracle import Violation


class Scene(NamedTuple):
    places: list
    """A path and a start for each car."""
    lead_in: range
    """The steps after which they are about to meet."""
    weight: int
    last_stalls: int = 0


# Random places seldom bring cars together, so most runs begin in a scene that does.
SCENES = (
    Scene([("east", 8.0), ("east", 16.0), ("east", 0.0)], range(5, 25), 2),
    Scene([("east", 0.0), ("north", 0.0)], range(26, 40), 3),
    Scene([("east", 8.0), ("north", 8.0), ("east_left", 0.0)], range(10, 30), 2),
    Scene([("east", 0.0), ("east_aside", 29.0)], range(32, 46), 2, last_stalls=55),
    Scene([("laps", 0.0), ("laps", 9.0)], range(110, 135), 1),
)
_ON_THE_AVENUE = 0.35  # the share of runs
# Where and when these strike matters most, so they are drawn twice as often.
_KINDS = [
    *sorted(CHOICES.keys() - {"wait", "shove"}),
    "leap",
    "new_goal",
    "new_path",
    "restart_tracker",
]


class Script(NamedTuple):
    seed: int
    fleet: list
    events: list


def drawn(seed, shoved=False):
    """Each run has only a few kinds of event, and most strike one car, so that they meet often."""
    draw = random.Random(seed)

    victim = draw.choice((0, *CAR))

    def arguments(choices):
        return tuple(
            victim if each is CAR and draw.random() < 0.6 else draw.choice(each) for each in choices
        )

    kinds = draw.sample(_KINDS, draw.choice([1, 2, 3, 5, 8]))
    events = []
    for _ in range(draw.randint(4, 12)):
        kind = draw.choice([*kinds, "stall"] if events else kinds)
        events += [("wait", *arguments(CHOICES["wait"]))] * (draw.random() < 0.8)
        events.append((kind, *arguments(CHOICES[kind])))
    fleet = [arguments(FLEET_CHOICES) for _ in range(draw.choice([2, 3, 3]))]
    if draw.random() < _ON_THE_AVENUE:
        fleet, lead_in = convoy(draw)
        # The other events come after the hardest stop, or lead up to it.
        before = draw.choice([0, 0, 0, 2, 4])
        stop = ("hardest_stop", *arguments(CHOICES["hardest_stop"]))
        events = [("wait", lead_in), *events[:before], stop, *events[before:]]
    elif draw.random() < 0.7:
        [scene] = draw.choices(SCENES, [each.weight for each in SCENES])
        fleet = [
            (kind, PLACES.index((*place, 0.0)), leaves, stall)
            for place in scene.places
            for kind, _, leaves, stall in [arguments(FLEET_CHOICES)]
        ]
        fleet[-1] = (*fleet[-1][:3], max(fleet[-1][3], scene.last_stalls))
        events = [("wait", draw.choice(scene.lead_in)), *events[events[0][0] == "wait" :]]
    if draw.random() < 0.25:
        # Old messages are in flight from the first, whatever else happens.
        events.insert(0, ("links", *arguments(CHOICES["links"][:-1]), 0.3))
    events.append(("wait", draw.choice([5, 20, 50])))
    if shoved:
        # Early, so that the other events strike while it steers back.
        shove = [("shove", *arguments(CHOICES["shove"])), ("wait", draw.choice([1, 15, 25, 40]))]
        events[draw.choice([0, 1]) : 0] = shove
    return Script(seed, fleet, events)


def play(script, contact_only=False):
    """The violation that it leads to, or None; and the steps that were driven."""
    simulation = None
    try:
        simulation = Eventful(script.seed, script.fleet, contact_only)
        for name, *arguments in script.events:
            getattr(simulation, name)(*arguments)
        simulation.heal()
        simulation.finish()
        return None, simulation.step
    except Violation as violation:
        return violation, simulation.step if simulation else 0
    except Exception as error:
        return Violation("crash", repr(error)), simulation.step if simulation else 0
    finally:
        if simulation:
            simulation.close()


def shortened(script, kind, contact_only=False):
    """Without any event that the same kind of violation does not need."""
    for k in reversed(range(len(script.events))):
        shorter = script._replace(events=script.events[:k] + script.events[k + 1 :])
        violation, _ = play(shorter, contact_only)
        if violation and violation.kind == kind:
            script = shorter
    return script
