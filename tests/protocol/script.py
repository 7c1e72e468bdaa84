"""A whole run drawn from one seed, as plain data that can be printed, cut down and played again."""

import random
from typing import NamedTuple

from tests.protocol.events import CAR, CHOICES, FLEET_CHOICES, Eventful
from tests.protocol.layout import PLACES
from tests.protocol.oracle import Violation

# Random places seldom bring cars together, so most runs begin in a scene that does. Each gives a
# path and a start for every car, and the steps after which they are about to meet.
SCENES = (
    ([("east", 8.0), ("east", 16.0), ("east", 0.0)], range(5, 25)),
    ([("east", 0.0), ("north", 0.0)], range(20, 40)),
    ([("east", 8.0), ("north", 8.0), ("east_left", 0.0)], range(10, 30)),
    ([("east", 0.0), ("east_aside", 29.0)], range(25, 42)),
    ([("laps", 0.0), ("laps", 9.0)], range(110, 135)),
)


class Script(NamedTuple):
    seed: int
    fleet: list
    events: list


def drawn(seed):
    """Each run has only a few kinds of event, and most strike one car, so that they meet often."""
    draw = random.Random(seed)

    victim = draw.choice((0, *CAR))

    def arguments(choices):
        return tuple(
            victim if each is CAR and draw.random() < 0.6 else draw.choice(each) for each in choices
        )

    kinds = ["stall", *draw.sample(sorted(CHOICES.keys() - {"wait"}), draw.choice([1, 2, 3, 5, 8]))]
    events = []
    for _ in range(draw.randint(4, 12)):
        kind = draw.choice(kinds)
        events += [("wait", *arguments(CHOICES["wait"]))] * (draw.random() < 0.8)
        events.append((kind, *arguments(CHOICES[kind])))
    fleet = [arguments(FLEET_CHOICES) for _ in range(draw.choice([2, 3, 3]))]
    if draw.random() < 0.65:
        places, lead = draw.choices(SCENES, weights=(3, 3, 3, 2, 1))[0]
        fleet = [
            (kind, PLACES.index((*place, 0.0)), leaves, stall)
            for place in places
            for kind, _, leaves, stall in [arguments(FLEET_CHOICES)]
        ]
        events = [("wait", draw.choice(lead)), *events[events[0][0] == "wait" :]]
    return Script(seed, fleet, [*events, ("wait", draw.choice([5, 20, 50]))])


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
