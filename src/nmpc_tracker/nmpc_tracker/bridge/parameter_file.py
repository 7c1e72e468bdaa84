"""The bridges' part of a fleet file."""

from contextlib import suppress

from intersection_core.errors import InputError
from intersection_core.launching.fleet_file import FleetFile
from intersection_core.trip import Trip
from nmpc_tracker.bridge.settings import BridgeSettings


class ParameterFile(FleetFile):
    def bridge(self, vehicle: str) -> BridgeSettings:
        """With the path checked too."""
        settings = self.settings(BridgeSettings, "bridge", vehicle)
        with self._naming(""):
            if self.vehicles and vehicle not in self.vehicles:
                raise InputError(f"vehicle {vehicle} is not one of {', '.join(self.vehicles)}")
            settings.trip(vehicle)
        return settings

    def trips(self) -> list[Trip]:
        """As far as the file describes them: a vehicle may have a bridge of its own."""
        found = []
        for vehicle in self.vehicles:
            with suppress(InputError):
                found.append(self.settings(BridgeSettings, "bridge", vehicle).trip(vehicle))
        return [trip for trip in found if trip]
