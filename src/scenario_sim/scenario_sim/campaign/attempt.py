"""Make a trial of whatever happens to a seed, so that no seed ends a campaign."""

from collections.abc import Callable

from scenario_sim.campaign.trial import Trial

TrialRunner = Callable[[int], Trial]


def attempt(run: TrialRunner, seed: int) -> Trial:
    try:
        return run(seed)
    except Exception as error:
        return Trial(seed, None, f"crashed: {error!r}")


def deadly_trial(seed: int) -> Trial:
    return Trial(seed, None, "crashed: its worker died every time that it was tried")
