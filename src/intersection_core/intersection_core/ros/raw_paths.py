"""Read a nav_msgs/Path straight from its CDR bytes.

rclpy builds several objects for each pose. For a long path that takes as long as a control lasts.
"""

import struct

import numpy as np

from intersection_core.arrays import Floats

_PREAMBLE = 4  # bytes that name the encoding. Alignment counts from after them
_STAMP, _LENGTH, _POSE = 8, 4, 56  # bytes


def read_path(data: bytes) -> tuple[str, Floats]:
    """Its frame and its points, as `decoding.path_from_message` gives them."""
    order, body = "<" if data[1] & 1 else ">", memoryview(data)[_PREAMBLE:]
    length, place = struct.Struct(order + "I").unpack_from, struct.Struct(order + "2d").unpack_from

    def after_header(at: int, alignment: int) -> int:
        end: int = at + _STAMP + _LENGTH + length(body, at + _STAMP)[0]
        return end + -end % alignment

    frame = bytes(body[_STAMP + _LENGTH : after_header(0, 1)]).rstrip(b"\0")
    at = after_header(0, _LENGTH)
    count, at, points = length(body, at)[0], at + _LENGTH, []
    for _ in range(count):
        at = after_header(at, 8)
        points.append(place(body, at))
        at += _POSE
    return frame.decode(errors="replace").removeprefix("/"), np.array(points)
