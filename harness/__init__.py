"""Oracles, generated inputs and the protocol simulation, for both tests and benchmarks."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
"""Real maps and recordings, which are no part of this repository."""
