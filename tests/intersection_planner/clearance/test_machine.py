"""Hypothesis chooses the events, and shrinks a failure to the few that matter."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from harness.protocol.events import CHOICES, FLEET_CHOICES, Eventful


def one_of_each(choices):
    return st.tuples(*map(st.sampled_from, choices))


class Protocol(RuleBasedStateMachine):
    """The simulation checks the invariant at each of its steps, and arrival at the end."""

    simulation, failed = None, False

    @initialize(
        seed=st.integers(0, 999), fleet=st.lists(one_of_each(FLEET_CHOICES), min_size=2, max_size=3)
    )
    def start(self, seed, fleet):
        self.simulation = Eventful(seed, fleet)

    def happen(self, event, arguments, steps):
        self.failed = True
        getattr(self.simulation, event)(*arguments)
        self.simulation.wait(steps)
        self.failed = False

    def teardown(self):
        if self.simulation:
            try:
                if not self.failed:
                    self.simulation.heal()
                    self.simulation.finish()
            finally:
                self.simulation.close()


def rule_for(event):
    def happens(self, arguments, then_wait):
        self.happen(event, arguments, then_wait)

    happens.__name__ = event
    waits = st.sampled_from((0, *CHOICES["wait"][0]))
    return rule(arguments=one_of_each(CHOICES[event]), then_wait=waits)(happens)


for name in CHOICES:
    setattr(Protocol, name, rule_for(name))

TestProtocol = Protocol.TestCase
TestProtocol.settings = settings(
    max_examples=30,
    stateful_step_count=12,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
