"""`intersection identify`."""

import argparse
from itertools import count
from os.path import lexists
from pathlib import Path
from typing import TYPE_CHECKING, Any

from intersection_core.errors import InputError, naming
from intersection_core.files import PICTURE_SUFFIXES, claim_file, write_files
from intersection_core.settings import check_range
from intersection_core.topics import is_namespace

if TYPE_CHECKING:
    from intersection_analysis.identify.drive import Request


def add_parser(commands: Any) -> None:
    about = "Measure a vehicle's lags, limits and noise from a bag of a short drive."
    parser = commands.add_parser("identify", help=about, description=about)
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a rosbag2 folder, or a .mcap or .db3 file")
    add("--plot", type=Path, metavar="FILE", help=".png, .svg or .pdf; default: a new BAG_fit.png")
    add("--overwrite", action="store_true", help="replace FILE if it exists")
    add = parser.add_argument_group("what to take from the bag").add_argument
    add("--vehicle", default="", metavar="NAME", help="its namespace, and its name in the fleet")
    add("--odometry-topic", default="", metavar="TOPIC", help="if there are several")
    add("--drive-topic", default="", metavar="TOPIC", help="the one that the driver obeys")
    add("--between", type=float, nargs=2, metavar=("FROM", "TO"), help="seconds, as in the plot")
    add = parser.add_argument_group("what you know of the vehicle").add_argument
    add("--wheelbase", type=float, metavar="M", help="needed for a car that takes twists")
    add("--pose-y", type=float, default=0.0, metavar="M", help="as the bridge's pose_y")
    add("--pose-yaw-deg", type=float, default=0.0, metavar="DEG", help="as its pose_yaw_deg")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    bag, request = arguments.bag, _request(arguments)
    plot = arguments.plot or _new_plot(bag)
    suffix = claim_file(plot, PICTURE_SUFFIXES, arguments.overwrite)

    from intersection_analysis.identify.from_bag import read_drive

    drive = read_drive(bag, request)

    from intersection_analysis.identify.block import comment, parameter_block
    from intersection_analysis.identify.measure import measure
    from intersection_analysis.identify.plot import fit_picture

    with naming(str(bag)):
        findings = measure(drive, request)
    write_files({plot: fit_picture(findings, bag.absolute().name, suffix[1:])})
    print(parameter_block(drive, request, findings), *comment(f"Plot: {plot}"), sep="\n")
    return int(findings.fits_badly)


def _request(arguments: argparse.Namespace) -> "Request":
    from intersection_analysis.identify.drive import Request

    vehicle = arguments.vehicle.strip("/")
    if vehicle and not is_namespace(vehicle):
        raise InputError(f"--vehicle {vehicle!r} is not a valid ROS namespace")
    if arguments.wheelbase is not None:
        check_range("--wheelbase", arguments.wheelbase, 0.02, 50.0)
    check_range("--pose-y", arguments.pose_y, -100.0, 100.0)
    check_range("--pose-yaw-deg", arguments.pose_yaw_deg, -360.0, 360.0)
    if between := arguments.between:
        check_range("--between FROM", between[0], 0.0)
        check_range("--between TO", between[1], between[0])
    return Request(
        vehicle=vehicle,
        odometry_topic=arguments.odometry_topic,
        drive_topic=arguments.drive_topic,
        wheelbase=arguments.wheelbase,
        pose_y=arguments.pose_y,
        pose_yaw_deg=arguments.pose_yaw_deg,
        between=between and tuple(between),
    )


def _new_plot(bag: Path) -> Path:
    """In the working folder, under the first name that is free."""
    stem = bag.absolute().stem
    files = (Path(f"{stem}_fit{f'_{k}' if k > 1 else ''}.png") for k in count(1))
    return next(file for file in files if not lexists(file))
