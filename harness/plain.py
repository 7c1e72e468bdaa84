"""The paper's method in plain Python: the oracle of the compiled one, and its speed baseline.

A joint path is a list of points, each a mapping from vehicle to progress. It shares no code with
the planner, and takes from it only the rectangles.
"""

import math
from itertools import accumulate, pairwise

EPSILON = 1e-9


class Problem:
    def __init__(self, conflicts):
        self.start, self.goal = conflicts.start.tolist(), conflicts.goal.tolist()
        self.rectangles = {}
        leads = conflicts.must_lead[conflicts.zone]
        columns = (conflicts.pairs, conflicts.enter, conflicts.exit, leads)
        for (i, j), enter, exit, lead in zip(*(c.tolist() for c in columns), strict=True):
            # Whoever must lead is as good as inside already.
            on_i = (-math.inf if lead[0] else enter[0], exit[0])
            on_j = (-math.inf if lead[1] else enter[1], exit[1])
            self.rectangles.setdefault((i, j), []).append((on_i, on_j))
            self.rectangles.setdefault((j, i), []).append((on_j, on_i))

    def alone(self, vehicle):
        return [{vehicle: self.start[vehicle]}, {vehicle: self.goal[vehicle]}]


def arc_lengths(joint):
    steps = (math.dist(list(a.values()), list(b.values())) for a, b in pairwise(joint))
    return list(accumulate(steps, initial=0.0))


def length(joint):
    return arc_lengths(joint)[-1] if joint else math.inf


def project(problem, a, b):
    along_a, along_b = arc_lengths(a), arc_lengths(b)
    rectangles = []
    for i in a[0]:
        for j in b[0]:
            for on_i, on_j in problem.rectangles.get((i, j), ()):
                left, right = _inside([point[i] for point in a], along_a, *on_i)
                bottom, top = _inside([point[j] for point in b], along_b, *on_j)
                rectangles.append((left, bottom, right, top))
    return rectangles


def _inside(progress, along, enter, exit):
    """The arc lengths between which a vehicle is inside an open interval."""
    first = -1.0 if progress[0] > enter + EPSILON else along[-1]
    last = along[-1] + 1.0 if progress[-1] < exit - EPSILON else 0.0
    for (low, high), (near, far) in zip(pairwise(progress), pairwise(along), strict=True):
        if low <= enter + EPSILON < high:
            first = near + (far - near) * max(enter - low, 0.0) / (high - low)
        if low < exit - EPSILON <= high:
            last = near + (far - near) * min((exit - low) / (high - low), 1.0)
    return first, last


def search_2d(width, height, rectangles):
    """The shortest path in the directed acyclic visibility graph; None if there is none."""
    corners = {c for x0, y0, x1, y1 in rectangles for c in ((x0, y1), (x1, y0))}
    within = {(x, y) for x, y in corners if 0 <= x <= width and 0 <= y <= height}
    nodes = sorted(within | {(0.0, 0.0), (width, height)}, key=sum)
    routes = {nodes[0]: (0.0, nodes[:1])}
    for there in nodes[1:]:
        best = (math.inf, None)
        for here, (distance, route) in routes.items():
            through = distance + math.dist(here, there)
            forward = here[0] <= there[0] + EPSILON and here[1] <= there[1] + EPSILON
            if forward and through < best[0] - EPSILON and _visible(here, there, rectangles):
                best = (through, [*route, there])
        if best[1]:
            routes[there] = best
    return routes.get(nodes[-1], (None, None))[1]


def _visible(here, there, rectangles):
    for rectangle in rectangles:
        first, last = 0.0, 1.0
        for axis in (0, 1):
            low = rectangle[axis] + 10 * EPSILON - here[axis]
            high = rectangle[axis + 2] - 10 * EPSILON - here[axis]
            step = there[axis] - here[axis]
            if step > EPSILON:
                first, last = max(first, low / step), min(last, high / step)
            elif not low < 0 < high:
                last = 0.0
        if first < last:
            return False
    return True


def lift(a, b, route):
    along_a, along_b = arc_lengths(a), arc_lengths(b)
    places = [route[0]]
    for (x0, y0), (x1, y1) in pairwise(route):
        shares = {(x - x0) / (x1 - x0) for x in along_a if x0 < x < x1}
        shares |= {(y - y0) / (y1 - y0) for y in along_b if y0 < y < y1}
        places += [(x0 + t * (x1 - x0), y0 + t * (y1 - y0)) for t in sorted(shares)]
        places.append((x1, y1))
    return [_point_at(a, along_a, x) | _point_at(b, along_b, y) for x, y in places]


def _point_at(joint, along, distance):
    for (low, high), (near, far) in zip(pairwise(joint), pairwise(along), strict=True):
        if distance < far:
            share = (distance - near) / (far - near)
            return {k: low[k] + share * (high[k] - low[k]) for k in low}
    return joint[-1]


def join(problem, a, b):
    route = a and b and search_2d(length(a), length(b), project(problem, a, b))
    return route and lift(a, b, route)


def incremental(problem, order):
    joint = problem.alone(order[0])
    for vehicle in order[1:]:
        joint = join(problem, joint, problem.alone(vehicle))
    return joint


def pairwise_rounds(problem, order):
    joints = [problem.alone(vehicle) for vehicle in order]
    while len(joints) > 1:
        joined = [join(problem, a, b) for a, b in zip(joints[::2], joints[1::2], strict=False)]
        joints = joined + joints[2 * len(joined) :]
    return joints[0]
