import pytest

from scenario_sim.cli.main import execute
from tests.scenario_sim.campaign.tools import COMMAND, SEEDS, Processes, totals_in


@pytest.fixture
def processes(tmp_path):
    started = Processes(tmp_path)
    yield started
    started.close()


@pytest.fixture(scope="session")
def local_totals(tmp_path_factory):
    """Of a campaign that nothing disturbs."""
    folder = tmp_path_factory.mktemp("campaign")
    execute([*COMMAND, "--out", str(folder)])
    figures = totals_in(folder)
    assert (figures["runs"], figures["runs_with_errors"], figures["runs_missing"]) == (
        len(SEEDS),
        0,
        0,
    )
    return figures
