"""Many seeded closed-loop runs with random faults, to look for the one that fails."""

from scenario_sim.campaign.draw import faulty_junction, with_sensors
from scenario_sim.campaign.local import run_trials
from scenario_sim.campaign.trial import Trial, run_trial, totals

__all__ = ["Trial", "faulty_junction", "run_trial", "run_trials", "totals", "with_sensors"]
