"""State, plan and clearance in; control out."""

from intersection_core import Clearance, Control, TrackerStatus, VehicleState
from intersection_core.arrays import Floats
from intersection_core.declared import declared_clearance, declared_state
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from nmpc_tracker.driver import Driver
from nmpc_tracker.pilot import Pilot
from nmpc_tracker.settings import TrackerSettings


class Tracker:
    """Drives one vehicle. Without a plan and a clearance, or in any doubt, it brakes."""

    def __init__(self, trip: Trip, settings: TrackerSettings | None = None) -> None:
        self._pilot = Pilot(trip)
        self._driver = Driver(self._pilot, settings or TrackerSettings())

    @property
    def trip(self) -> Trip:
        """The one that it drives. A proposed trip replaces it only once that is safe."""
        return self._pilot.course.trip

    def propose(self, trip: Trip) -> None:
        """A new path or goal. Give the planner the same trip. The old one withdraws a proposal."""
        self._pilot.propose(trip)

    def receive_plan(self, plan: Plan) -> None:
        self._pilot.receive_plan(plan)

    def receive_clearance(self, clearance: Clearance) -> None:
        self._pilot.receive_clearance(declared_clearance(clearance))

    def step(
        self, state: VehicleState, stale: bool = False, age: float = 0.0
    ) -> tuple[Control, TrackerStatus]:
        """Answer one state. The same state may be answered again, with what has come in since.

        `age` is the seconds since its stamp, if a clearance may have been received meanwhile.
        """
        return self._driver.step(declared_state(state), bool(stale), age)

    def prediction(self) -> Floats | None:
        """The rear axle's positions (n, 2) that the last step predicted, if it drove."""
        return self._driver.prediction()
