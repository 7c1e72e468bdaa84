"""Tell a run folder from a bag."""

from pathlib import Path

from intersection_core.errors import InputError
from scenario_sim.analysis.recording import Recording
from scenario_sim.run_folder import BAG

_STORAGE = (".mcap", ".db3")


def read_recording(source: Path) -> Recording:
    """From a run folder, a bag's folder, or one of a bag's storage files."""
    # Imported here, so that a run folder does not wait for the bag library.
    if (source / "summary.json").is_file():
        from scenario_sim.analysis.from_folder import read_folder

        return read_folder(source)
    from scenario_sim.analysis.from_bag import read_bag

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
