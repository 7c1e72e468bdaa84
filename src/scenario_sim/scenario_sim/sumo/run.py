"""One SUMO simulation under our planner, and the same under SUMO's own controls."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from intersection_analysis.verdict.summary import FORMAT_VERSION, Summary
from intersection_core.errors import naming
from intersection_core.files import Content
from intersection_scenarios import scenario_text
from scenario_sim.run_folder import SUMO_PREFIXES, remove_bag, replace_run
from scenario_sim.sumo.choice import Choice
from scenario_sim.sumo.configuration import Configuration, open_xml
from scenario_sim.sumo.groups import grouped
from scenario_sim.sumo.incidents import Incidents
from scenario_sim.sumo.library import running
from scenario_sim.sumo.log import PassageLog
from scenario_sim.sumo.network import Network
from scenario_sim.sumo.score import Score, counts, output_files, read_trips
from scenario_sim.sumo.stepping import Stepper
from scenario_sim.sumo.traffic import Traffic

Watcher = Callable[[str, Stepper], bool]
"""It is told the control after each step, and returns whether to go on."""

_log = logging.getLogger("scenario_sim.cli")


class SumoRun:
    def __init__(
        self, configuration: Configuration, choice: Choice, folder: Path, watcher: Watcher
    ) -> None:
        self._configuration, self._choice = configuration, choice
        self._folder, self._watcher = folder, watcher
        self.scores: dict[str, Score] = {}
        self.is_interrupted = False
        self._files: dict[str, Content] = {}
        self._summary: Summary = {}
        self._dropped: list[str] = []
        """From the latest simulation."""

    def drive(self, gui: bool = False) -> None:
        log = PassageLog(self._folder)
        with self._simulation("planner", gui) as (sumo, stepper):
            remove_bag(self._folder)
            network = Network(sumo)
            groups = grouped(network, self._choice.junctions)
            traffic = Traffic(sumo, network, groups, self._choice.signals, log)
            incidents = Incidents(sumo, network, groups)
            for time in self._steps("planner", stepper):
                incidents.note(time, traffic.vehicles)
                traffic.step(time)
            traffic.close()
            name, left = self._configuration.file.stem, stepper.under_way()
            if log.figures:
                self._files["scenario.yaml"] = scenario_text(log.scenario(name, traffic.crossings))
        self._files["trace.csv"] = log.trace
        self._files |= {"objects.csv": log.objects} if log.has_objects else {}
        short = self._dropped + ([] if stepper.is_cut_short else left)
        self._summary = {
            "version": FORMAT_VERSION,
            "scenario": name,
            "ok": not (short or incidents.collisions or incidents.teleports or self.is_interrupted),
            "interrupted": self.is_interrupted,
            "duration_s": stepper.time,
            "collisions": list(incidents.collisions.values()),
            "broken_limits": [],
            "short_of_goal": short,
            "sumo": {
                "begin_s": stepper.begin,
                "junctions": [list(group.junctions) for group in groups],
                "teleports": incidents.teleports,
                "scores": self.scores,
            },
            "vehicles": log.figures,
        }

    def compare(self) -> None:
        if self._configuration.is_random:
            _log.warning("with `random`, each control meets other traffic; a `seed` makes it alike")
        for control in ("own_signals", "signals_off")[not self._choice.signals :]:
            if not self.is_interrupted:
                with self._simulation(control) as (_, stepper):
                    for _ in self._steps(control, stepper):
                        pass

    def write(self) -> Summary:
        files = self._files | {"summary.json": json.dumps(self._summary, indent=2) + "\n"}
        replace_run(self._folder, files)
        return self._summary

    @contextmanager
    def _simulation(self, control: str, gui: bool = False) -> Iterator[tuple[Any, Stepper]]:
        """SUMO writes aside, so that a run that fails leaves the folder's last one whole."""
        configuration, prefix = self._configuration, SUMO_PREFIXES[control]
        with TemporaryDirectory() as aside:
            with running(configuration.options(Path(aside), prefix, bool(prefix)), gui) as sumo:
                for signal in self._choice.signals if control == "signals_off" else ():
                    sumo.trafficlight.setProgram(signal, "off")
                stepper, files = Stepper(sumo, configuration), output_files(sumo)
                yield sumo, stepper
                score = {"under_way": len(stepper.under_way())} | counts(sumo)
            if prefix and self.is_interrupted:
                return  # Part of a simulation cannot be held against the whole of another.
            with naming("cannot read what SUMO wrote", OSError):
                texts = {name: TextIOWrapper(open_xml(f), "utf-8") for name, f in files.items()}
        self._files |= {prefix + name: text for name, text in texts.items()}
        arrivals, removed = read_trips(texts["tripinfo.xml"])
        self._dropped = [*removed, *stepper.discarded]
        self.scores[control] = arrivals | {"dropped": len(self._dropped)} | score

    def _steps(self, control: str, stepper: Stepper) -> Iterator[float]:
        for time in stepper.steps():
            yield time
            if not self._watcher(control, stepper):
                self.is_interrupted = True
                return
