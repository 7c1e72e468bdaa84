"""Real campaigns and Dask processes for a test, all on loopback."""

import json
import os
import signal
import subprocess
import sys

import psutil

from harness import ROOT
from scenario_sim.campaign import Trial
from tests.graph_tools import wait_for

SEEDS = range(20067, 20071)  # These draw few vehicles, and so are quick.
COMMAND = ["campaign", "--seed", str(SEEDS.start), "--runs", str(len(SEEDS))]
DEADLY_SEED = 1
_LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


def undriven(seed):
    """A trial that takes no time, for tests of what surrounds trials."""
    return Trial(seed, None, f"not driven by {os.getpid()}")


def deadly(seed):
    if seed == DEADLY_SEED:
        os.kill(os.getpid(), signal.SIGKILL)
    return undriven(seed)


def recorded_seeds(folder):
    file = folder / "trials.jsonl"
    lines = file.read_text().split("\n")[1:-1] if file.exists() else []
    return [json.loads(line)["seed"] for line in lines]


def totals_in(folder):
    """Without the solve times in the summaries of failures, which no two runs share."""
    figures = json.loads((folder / "campaign.json").read_text())
    return figures | {"failures": [failure["seed"] for failure in figures["failures"]]}


class Processes:
    def __init__(self, folder):
        self.folder = folder
        self._started = []

    def start(self, *words, first_on_path=()):
        """The process's `log` is a file with all that it prints."""
        log = self.folder / f"process_{len(self._started)}.log"
        path = [*first_on_path, ROOT, os.environ.get("PYTHONPATH", "")]
        with log.open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, words)],
                env=os.environ
                | {
                    "PYTHONPATH": os.pathsep.join(map(str, path)),
                    "DASK_TEMPORARY_DIRECTORY": str(self.folder),
                },
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                # A suite that runs in the background would pass on its deafness to Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        process.log = log
        self._started.append(process)
        return process

    def campaign(self, out, *words):
        return self.start("scenario_sim", *COMMAND, "--out", out, *words)

    def scheduler(self):
        file = self.folder / "scheduler.json"
        process = self.start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *_LOOPBACK)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        return process

    def worker(self, scheduler, *words, first_on_path=()):
        words = ("dask", "worker", scheduler.address, "--nthreads", 1, *_LOOPBACK, *words)
        return self.start(*words, first_on_path=first_on_path)

    def listening_on(self):
        return {
            connection.laddr.ip
            for process in self._alive()
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }

    def close(self):
        for process in self._started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()

    def _alive(self):
        return [psutil.Process(process.pid) for process in self._started if process.poll() is None]
