"""The bridges' part of a fleet file."""

from intersection_core.errors import InputError
from intersection_core.launching.fleet_file import FleetFile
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
