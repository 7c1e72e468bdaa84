import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client

import nmpc_tracker
from intersection_core import InputError
from scenario_sim.campaign.cluster import connect
from scenario_sim.cli.main import execute
from tests.graph_tools import wait_for
from tests.scenario_sim.campaign.tools import (
    DEADLY_SEED,
    SEEDS,
    deadly,
    recorded_seeds,
    totals_in,
    undriven,
)


def test_a_cluster_that_loses_a_worker_gives_the_totals_of_a_local_campaign(
    processes, local_totals, tmp_path
):
    scheduler, out = processes.scheduler(), tmp_path / "out"
    campaign = processes.campaign(out, "--scheduler", scheduler.address)
    wait_for(lambda: "has no workers; waiting" in campaign.log.read_text())
    workers = {name: processes.worker(scheduler, "--no-nanny", "--name", name) for name in "ab"}
    with Client(scheduler.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        assert processes.listening_on() == {"127.0.0.1"}
        names = {at: about["name"] for at, about in client.scheduler_info()["workers"].items()}
        wait_for(lambda: recorded_seeds(out))
        [busy, *_] = wait_for(lambda: [at for at, held in client.processing().items() if held])
        os.kill(workers[names[busy]].pid, signal.SIGKILL)
    assert len(recorded_seeds(out)) < len(SEEDS)
    assert campaign.wait(300) == bool(local_totals["failures"])
    assert sorted(recorded_seeds(out)) == list(SEEDS)
    assert totals_in(out) == local_totals


def test_a_trial_that_kills_every_worker_is_a_failure_and_its_neighbours_are_not_blamed(
    processes, monkeypatch
):
    # Each death costs the start of a worker, so this scheduler gives up at the first.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    scheduler = processes.scheduler()
    processes.worker(scheduler, "--nanny")
    with connect(scheduler.address) as cluster:
        trials = list(cluster.trials([DEADLY_SEED, 2], deadly))
    errors = {trial.seed: trial.error for trial in trials}
    assert len(trials) == 2
    assert "its worker died every time" in errors[DEADLY_SEED]
    assert errors[2].startswith("not driven")


def test_a_worker_with_other_code_and_then_a_dead_scheduler_end_the_campaign(processes, tmp_path):
    edited = tmp_path / "edited" / "nmpc_tracker"
    shutil.copytree(Path(nmpc_tracker.__file__).parent, edited)
    with (edited / "tracker.py").open("a") as source:
        source.write("EDITED = True\n")
    scheduler = processes.scheduler()
    processes.worker(scheduler, "--no-nanny", first_on_path=[edited.parent])
    with connect(scheduler.address) as cluster:
        with pytest.raises(InputError, match=r"the worker tcp://127\.0\.0\.1:\d+ has other code"):
            next(cluster.trials([0], undriven))
        scheduler.kill()
        scheduler.wait()
        with pytest.raises(InputError, match=r"the cluster failed .* the same command resumes"):
            next(cluster.trials([0], undriven))


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:99999", "http://127.0.0.1:1", "a b:1"]
)
def test_a_malformed_address_is_refused(address, tmp_path, capsys):
    assert execute(["campaign", "--scheduler", address, "--out", str(tmp_path / "out")]) == 2
    assert "--scheduler must be like tcp://HOST:8786" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_an_address_with_no_scheduler_is_refused(listens, tmp_path, capsys):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listens:
            reserved.listen()
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        assert execute(["campaign", "--scheduler", address, "--out", str(tmp_path / "out")]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert f"--scheduler {address}: no Dask scheduler answers" in line
    assert not (tmp_path / "out").exists()


def test_without_dask_one_line_says_how_to_install_it(tmp_path):
    program = (
        "import sys; sys.modules['distributed'] = sys.modules['dask'] = None\n"
        "from scenario_sim.cli.main import main; main()"
    )
    words = ["campaign", "--scheduler", "127.0.0.1:1", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert "pip install distributed" in line
