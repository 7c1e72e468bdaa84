"""Oracles, generated inputs and the protocol simulation, for both tests and benchmarks."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
