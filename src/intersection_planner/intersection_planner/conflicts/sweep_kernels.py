"""Compiled geometry for footprints.

A *cell* is a short range of progress. Its *box* is a rectangle in the plane that holds the body
throughout the cell: a row of centre x and y, the heading's cosine and sine, and two half sides.
"""

import math

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline

BLOCK = 16
"""Cells in a block. Blocks are tested first, and most of them are far apart."""

# Metres. Round figures make boxes touch exactly, and rounding must not then decide differently for
# a later order than it did for the grants that were given.
_TOUCH = 1e-7
_SEAM = 1e-9  # metres by which stairs overlap, so that one who stands where two meet is inside
_CROSSING_COSINE = math.cos(math.radians(45.0))


@kernel
def swept_boxes(poses: Floats, outline: Floats, cells_per_box: int) -> Floats:
    """Boxes for a body that moves through `poses`, linearly from each to the next."""
    cells = len(poses) - 1
    corners = np.empty((len(poses), 4, 2))
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
        for c in range(4):
            corners[k, c, 0] = poses[k, 0] + outline[c, 0] * cos - outline[c, 1] * sin
            corners[k, c, 1] = poses[k, 1] + outline[c, 0] * sin + outline[c, 1] * cos
    radius = 0.0
    for c in range(4):
        radius = max(radius, math.hypot(outline[c, 0], outline[c, 1]))
    boxes = np.empty((-(-cells // cells_per_box), 6))
    for box in range(len(boxes)):
        first, last = box * cells_per_box, min((box + 1) * cells_per_box, cells)
        yaw = (poses[first, 2] + poses[last, 2]) / 2
        cos, sin = math.cos(yaw), math.sin(yaw)
        back, ahead, right, left, turn = np.inf, -np.inf, np.inf, -np.inf, 0.0
        for k in range(first, last + 1):
            turn = max(turn, abs(poses[k, 2] - poses[max(k - 1, first), 2]))
            for c in range(4):
                along = corners[k, c, 0] * cos + corners[k, c, 1] * sin
                across = corners[k, c, 1] * cos - corners[k, c, 0] * sin
                back, ahead = min(back, along), max(ahead, along)
                right, left = min(right, across), max(left, across)
        # Between two poses a corner swings outside its chord by at most this.
        bulge = radius * turn * turn / 8
        along, across = (back + ahead) / 2, (right + left) / 2
        boxes[box, 0], boxes[box, 1] = along * cos - across * sin, along * sin + across * cos
        boxes[box, 2], boxes[box, 3] = cos, sin
        boxes[box, 4], boxes[box, 5] = (ahead - back) / 2 + bulge, (left - right) / 2 + bulge
    return boxes


@kernel_inline
def boxes_overlap(a: Floats, i: int, b: Floats, j: int) -> bool:
    return _separation(a, i, b, j) < -_TOUCH


@kernel_inline
def _separation(a: Floats, i: int, b: Floats, j: int) -> float:
    """Of `a[i]` and `b[j]`, along the best of their four axes. Negative if they overlap."""
    dx, dy = b[j, 0] - a[i, 0], b[j, 1] - a[i, 1]
    cos = abs(a[i, 2] * b[j, 2] + a[i, 3] * b[j, 3])
    sin = abs(a[i, 2] * b[j, 3] - a[i, 3] * b[j, 2])
    return float(
        max(
            abs(dy * a[i, 2] - dx * a[i, 3]) - (a[i, 5] + b[j, 4] * sin + b[j, 5] * cos),
            abs(dx * a[i, 2] + dy * a[i, 3]) - (a[i, 4] + b[j, 4] * cos + b[j, 5] * sin),
            abs(dy * b[j, 2] - dx * b[j, 3]) - (b[j, 5] + a[i, 4] * sin + a[i, 5] * cos),
            abs(dx * b[j, 2] + dy * b[j, 3]) - (b[j, 4] + a[i, 4] * cos + a[i, 5] * sin),
        )
    )


@kernel
def longest_stride(boxes: Floats) -> float:
    """No point of a box is further than this from the box before or after it."""
    longest = 1e-9
    for k in range(1, len(boxes)):
        moved = math.hypot(boxes[k, 0] - boxes[k - 1, 0], boxes[k, 1] - boxes[k - 1, 1])
        turned = math.hypot(boxes[k, 2] - boxes[k - 1, 2], boxes[k, 3] - boxes[k - 1, 3])
        grown = math.hypot(boxes[k, 4] - boxes[k - 1, 4], boxes[k, 5] - boxes[k - 1, 5])
        longest = max(longest, moved + turned * math.hypot(boxes[k, 4], boxes[k, 5]) + grown)
    return longest


@kernel_inline
def _first_overlap(a: Floats, i: int, b: Floats, stride: float, first: int, end: int) -> int:
    """From `b[first]` towards `b[end]`, either way, leaping over those that cannot be near."""
    way = 1 if end > first else -1
    while (end - first) * way > 0:
        separation = _separation(a, i, b, first)
        if separation < -_TOUCH:
            return first
        first += way * (1 + int(min(max(separation / stride, 0.0), len(b))))
    return end


@kernel
def overlap_runs(
    a: Floats,
    a_blocks: Floats,
    b: Floats,
    b_blocks: Floats,
    strides: tuple[float, float],
    first: int,
) -> Ints:
    """Rows (cell of a, first cell of b, last cell of b) that cover every overlap, sorted.

    `strides` are the longest of b's cells and of its blocks. Blocks of a that end before its
    `first` cell are left out.
    """
    runs = []
    spans = np.empty((len(b_blocks), 2), dtype=np.int64)
    for block in range(first // BLOCK, len(a_blocks)):
        count, other = 0, _first_overlap(a_blocks, block, b_blocks, strides[1], 0, len(b_blocks))
        while other < len(b_blocks):
            if count == 0 or spans[count - 1, 1] != other * BLOCK:
                spans[count, 0] = other * BLOCK
                count += 1
            spans[count - 1, 1] = min((other + 1) * BLOCK, len(b))
            other = _first_overlap(a_blocks, block, b_blocks, strides[1], other + 1, len(b_blocks))
        for cell in range(block * BLOCK, min((block + 1) * BLOCK, len(a))):
            for span in range(count):
                low = _first_overlap(a, cell, b, strides[0], spans[span, 0], spans[span, 1])
                if low < spans[span, 1]:
                    high = _first_overlap(a, cell, b, strides[0], spans[span, 1] - 1, low)
                    runs.append((cell, low, high))
    table = np.empty((len(runs), 3), dtype=np.int64)
    for row, (cell, low, high) in enumerate(runs):
        table[row, 0], table[row, 1], table[row, 2] = cell, low, high
    return table


@kernel
def cover_runs(
    runs: Ints, a: Floats, b: Floats, limits: tuple[int, int, int, int], stair: int
) -> Ints:
    """Cover the runs within `limits` (first and last cell of a, then of b) with rectangles.

    Returns rows of zone, first cell of a and of b, and last cell of a and of b. A crossing gets
    one row, and any other zone one for every `stair` cells of a.
    """
    kept = np.empty_like(runs)
    count = 0
    for row in range(len(runs)):
        low, high = max(runs[row, 1], limits[2]), min(runs[row, 2], limits[3])
        if limits[0] <= runs[row, 0] <= limits[1] and low <= high:
            kept[count, 0], kept[count, 1], kept[count, 2] = runs[row, 0], low, high
            count += 1
    root = _connect(kept[:count])
    boxes = np.empty((count, 5), dtype=np.int64)
    used = zone = 0
    for first in range(count):
        if root[first] != first:
            continue
        rows = [run for run in range(first, count) if root[run] == first]
        crossing = True
        for run in rows:
            i, j = kept[run, 0], (kept[run, 1] + kept[run, 2]) // 2
            crossing &= a[i, 2] * b[j, 2] + a[i, 3] * b[j, 3] < _CROSSING_COSINE
        for run in rows:
            cell, low, high = kept[run, 0], kept[run, 1], kept[run, 2]
            if run == first or not (crossing or cell // stair == boxes[used - 1, 1] // stair):
                boxes[used, 0], boxes[used, 1], boxes[used, 2] = zone, cell, low
                boxes[used, 4] = high
                used += 1
            box = used - 1
            boxes[box, 2], boxes[box, 3] = min(boxes[box, 2], low), cell
            boxes[box, 4] = max(boxes[box, 4], high)
        zone += 1
    return boxes[:used]


@kernel
def rectangle_edges(
    boxes: Ints, a_edges: Floats, b_edges: Floats, limits: tuple[int, int, int, int]
) -> tuple[Floats, Floats, Ints]:
    """From the rows of `cover_runs` to progress at entry and at release, and zones."""
    enter, release = np.empty((len(boxes), 2)), np.empty((len(boxes), 2))
    zone = np.empty(len(boxes), dtype=np.int64)
    for row in range(len(boxes)):
        zone[row] = boxes[row, 0]
        enter[row, 0] = -np.inf if boxes[row, 1] == limits[0] else a_edges[boxes[row, 1]]
        enter[row, 1] = -np.inf if boxes[row, 2] == limits[2] else b_edges[boxes[row, 2]]
        if row and zone[row] == zone[row - 1]:
            enter[row, 0] -= _SEAM
        release[row, 0], release[row, 1] = a_edges[boxes[row, 3] + 1], b_edges[boxes[row, 4] + 1]
    return enter, release, zone


@kernel
def _connect(runs: Ints) -> Ints:
    """For each run, the first run of its connected set."""
    root = np.arange(len(runs))
    for row in range(len(runs)):
        other = row - 1
        while other >= 0 and runs[other, 0] >= runs[row, 0] - 1:
            if runs[other, 1] <= runs[row, 2] + 1 and runs[row, 1] <= runs[other, 2] + 1:
                mine, theirs = row, other
                while root[mine] != mine:
                    mine = root[mine]
                while root[theirs] != theirs:
                    theirs = root[theirs]
                root[max(mine, theirs)] = min(mine, theirs)
            other -= 1
    for row in range(len(runs)):
        root[row] = root[root[row]]
    return root


@kernel
def first_blocked(cells: Floats, first: int, end: int, boxes: Floats) -> int:
    """The first of `cells[first:end]` that reaches any of `boxes`, or `end`.

    A box that touches only the rear half, and touched the cell before, is being left behind.
    """
    front = np.empty((1, 6))
    for cell in range(first, end):
        for box in range(len(boxes)):
            if boxes_overlap(cells, cell, boxes, box):
                if cell == 0 or not boxes_overlap(cells, cell - 1, boxes, box):
                    return cell
                front[0] = cells[cell]
                front[0, 4] /= 2
                front[0, 0] += front[0, 4] * front[0, 2]
                front[0, 1] += front[0, 4] * front[0, 3]
                if boxes_overlap(front, 0, boxes, box):
                    return cell
    return end
