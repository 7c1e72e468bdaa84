"""Show how far a run has come: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time

from tqdm import tqdm

from scenario_sim.run import Run

_LINE_PERIOD = 5.0  # seconds of wall time


class ProgressDisplay:
    def __init__(self) -> None:
        self._bar = tqdm(
            total=100, bar_format="{percentage:3.0f}% |{bar}| {desc}", leave=False, disable=None
        )
        self._shown_at = time.monotonic()

    def is_due(self) -> bool:
        return time.monotonic() - self._shown_at >= (_LINE_PERIOD if self._bar.disable else 0.2)

    def show_run(self, run: Run) -> None:
        if self.is_due():
            arrived = f"{run.arrived} of {len(run.scenario.vehicles)} arrived"
            self.show(run.share_done, f"t = {run.world.time:.1f} s, {arrived}")

    def show(self, share_done: float, text: str) -> None:
        self._shown_at = time.monotonic()
        if self._bar.disable:
            print(f"{share_done:4.0%} {text}", file=sys.stderr, flush=True)
        else:
            self._bar.n = 100 * share_done
            self._bar.set_description_str(text)

    def close(self) -> None:
        self._bar.close()
