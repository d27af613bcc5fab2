"""FleetPy's output folder."""

from geoprune.auditing.fleetpy.read import USER_STATS, read_fleetpy

__all__ = ["USER_STATS", "read_fleetpy"]
