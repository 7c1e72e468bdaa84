"""Clear a run folder of the bag of the run that is being replaced."""

from pathlib import Path

from intersection_core.errors import InputError

BAG = "bag"
"""The rosbag's folder within a run folder."""


def remove_old_bag(folder: Path) -> None:
    """Only what a recorder writes is deleted. Anything else in the bag's folder is refused."""
    bag = folder / BAG
    if not bag.is_dir():
        return
    try:
        if bag.is_symlink():
            bag.unlink()
            return
        files = sorted(bag.iterdir())
        for file in files:
            if file.name not in ("metadata.yaml", f"{BAG}.mcap"):
                raise InputError(f"{file} is no part of a recorded run; move it away first")
        for file in files:
            file.unlink()
        bag.rmdir()
    except OSError as error:
        raise InputError(f"cannot remove the old bag {bag}: {error.strerror}") from None
