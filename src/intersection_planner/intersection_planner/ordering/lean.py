"""A problem without the forced leads that others imply, for searches that read every rectangle."""

from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.implied import implied
from intersection_planner.ordering.passing import PassingOrder


class Lean:
    def __init__(self, whole: Conflicts) -> None:
        self._whole, self._kept = whole, ~implied(whole, whole.must_lead)
        self.conflicts = whole.only(self._kept)

    def part_of(self, order: PassingOrder) -> PassingOrder:
        return PassingOrder(self.conflicts, order.firsts.compress(self._kept, axis=0))

    def filled(self, part: PassingOrder) -> PassingOrder:
        firsts = self._whole.must_lead.copy()
        firsts[self._kept] = part.firsts
        return PassingOrder(self._whole, firsts)
