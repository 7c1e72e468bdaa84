"""Fill a campaign's folder: run the seeds that it lacks, save the failures, write the totals."""

import json
import re
import sys
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from intersection_core.errors import InputError
from intersection_core.files import claim_folder, write_files
from intersection_scenarios import scenario_text
from scenario_sim.campaign.draw import faulty_junction
from scenario_sim.campaign.journal import open_journal
from scenario_sim.campaign.trial import Trial, totals

JOURNAL = "trials.jsonl"
TOTALS = "campaign.json"

_WRITTEN = re.compile(r"campaign\.json|campaign_[0-9]+\.yaml")
_HALF_WRITTEN = re.compile(rf"\.({_WRITTEN.pattern})\.[0-9]+\.part")

Trials = Callable[[list[int]], Generator[Trial, None, None]]


def complete_campaign(
    folder: Path, seeds: range, trials: Trials, objects: bool = False
) -> dict[str, Any]:
    """Returns the totals. `trials` runs the seeds that it is given, in any order."""
    _claim(folder)
    with open_journal(folder / JOURNAL, seeds, objects) as journal:
        for file in folder.iterdir():
            if _HALF_WRITTEN.fullmatch(file.name):
                file.unlink()
        done = journal.trials
        if done:
            print(f"Resuming: {len(done)} of {len(seeds)} runs are done.", file=sys.stderr)
        try:
            with (
                tqdm(total=len(seeds), initial=len(done), unit=" runs", disable=None) as bar,
                closing(trials([seed for seed in seeds if seed not in done])) as finishing,
            ):
                for seed in sorted(seed for seed in done if not done[seed].ok):
                    _save_failure(folder, done[seed], objects)
                for trial in finishing:
                    journal.add(trial)
                    bar.update()
                    if not trial.ok:
                        _save_failure(folder, trial, objects)
        finally:
            # By seed, because sums of floats and the list of failures depend on the order.
            figures = totals([done[seed] for seed in sorted(done)])
            figures["runs_missing"] = len(seeds) - len(done)
            write_files({folder / TOTALS: json.dumps(figures, indent=2) + "\n"})
    return figures


def _claim(folder: Path) -> None:
    claim_folder(folder, overwrite=True)
    begun = (folder / JOURNAL).exists()
    for name in sorted(file.name for file in folder.iterdir()):
        ours = name == JOURNAL or _WRITTEN.fullmatch(name) or _HALF_WRITTEN.fullmatch(name)
        if not (begun and ours):
            raise InputError(
                f"{folder} holds {name}, which is not part of a campaign that can be resumed; "
                "move it, or choose another --out"
            )


def _save_failure(folder: Path, trial: Trial, objects: bool) -> None:
    """Also on resuming, since a kill may have come between the journal's line and this file."""
    file = folder / f"campaign_{trial.seed}.yaml"
    if not file.exists():
        try:
            text = scenario_text(faulty_junction(trial.seed, objects=objects))
        except Exception as error:  # Then this is what the trial failed on, too.
            tqdm.write(f"FAILED: seed {trial.seed} gives no scenario: {error!r}")
            return
        write_files({file: text})
    tqdm.write(f"FAILED: intersection run {file} --out DIR")
