"""Say who blocks whom when there is no plan."""

import numpy as np

from intersection_core.arrays import Ints
from intersection_core.errors import NoPlanError
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.ranking import forced_precedence


def refuse_if_blocked(conflicts: Conflicts) -> None:
    """Raise if starts, speeds and goals alone prove that there is no plan."""
    contested = np.flatnonzero(conflicts.must_lead.all(axis=1))
    if len(contested):
        zone = int(contested[0])
        circle = conflicts.zones.pairs[zone].tolist()
        reasons = [_why_first(conflicts, zone, side) for side in range(2)]
    else:
        waits_for = PassingOrder.forced(conflicts).furthest(conflicts.goal)[1].tolist()
        if max(waits_for) < 0:
            return
        trail = [max(waits_for)]
        while waits_for[trail[-1]] not in trail:
            trail.append(waits_for[trail[-1]])
        circle = trail[trail.index(waits_for[trail[-1]]) :]
        reasons = [_why_waits(conflicts, vehicle, waits_for[vehicle]) for vehicle in circle]
    names = [conflicts.vehicles[vehicle] for vehicle in sorted(circle)]
    raise NoPlanError(
        f"no plan exists: {_listed(names)} block each other ({'; '.join(reasons)})", names
    )


def tangles(conflicts: Conflicts) -> list[Ints]:
    """The groups of vehicles that lie on a cycle of forced precedence.

    Only they can leave no plan: otherwise vehicles can go one at a time.
    """
    # Imported here because loading it takes longer than most plans do.
    from scipy.sparse.csgraph import connected_components

    group = connected_components(forced_precedence(conflicts), connection="strong")[1]
    return [np.flatnonzero(group == k) for k in np.flatnonzero(np.bincount(group) > 1)]


def none_found(conflicts: Conflicts, effort: str) -> NoPlanError:
    tangled = sorted(vehicle for group in tangles(conflicts) for vehicle in group)
    names = [conflicts.vehicles[k] for k in tangled] or list(conflicts.vehicles)
    return NoPlanError(
        f"no plan was found {effort}, though one may exist: "
        f"{_listed(names)} are in each other's way where they start or park",
        names,
    )


def none_exists(conflicts: Conflicts, group: Ints) -> NoPlanError:
    names = [conflicts.vehicles[k] for k in group]
    return NoPlanError(
        f"no plan exists: {_listed(names)} block each other in every passing order", names
    )


def _why_waits(conflicts: Conflicts, vehicle: int, leader: int) -> str:
    side = int(leader > vehicle)
    shared = (conflicts.zones.pairs == sorted((vehicle, leader))).all(axis=1)
    return _why_first(conflicts, int((shared & conflicts.must_lead[:, side]).argmax()), side)


def _why_first(conflicts: Conflicts, zone: int, side: int) -> str:
    zones, pair = conflicts.zones, conflicts.zones.pairs[zone]
    leader, follower = conflicts.vehicles[pair[side]], conflicts.vehicles[pair[1 - side]]
    if zones.enter[zone, side] < conflicts.start[pair[side]]:
        return f"{leader} starts in the way of {follower}"
    if zones.exit[zone, 1 - side] == np.inf:
        return f"{follower} parks in the way of {leader}"
    return f"{leader} is too fast or too close to yield to {follower}"


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
