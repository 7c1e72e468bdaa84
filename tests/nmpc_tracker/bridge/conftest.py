import os

import pytest

from tests.nmpc_tracker.bridge.track import ROOT


@pytest.fixture(autouse=True)
def importable_drivers(monkeypatch):
    """The drivers' processes import `tests`, wherever pytest was started."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
