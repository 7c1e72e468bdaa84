"""Tell a run folder from a bag."""

from pathlib import Path

from intersection_analysis.recording import BAG, Recording
from intersection_core.errors import InputError

_STORAGE = (".mcap", ".db3")


def read_recording(source: Path) -> Recording:
    """From a run folder, a bag's folder, or one of a bag's storage files."""
    # Imported here, so that a run folder does not wait for the bag library.
    if (source / "summary.json").is_file():
        from intersection_analysis.from_folder import read_folder

        return read_folder(source)
    from intersection_analysis.bags.from_bag import read_bag

    if source.is_file() and source.suffix in _STORAGE:
        return read_bag(source)
    for folder in (source, source / BAG):
        if (folder / "metadata.yaml").is_file():
            return read_bag(folder)
    if not source.exists():
        raise InputError(f"{source} does not exist")
    raise InputError(
        f"{source} is not a run folder (with summary.json), a bag's folder (with metadata.yaml), "
        f"or a {' or '.join(_STORAGE)} file"
    )
