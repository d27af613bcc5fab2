"""The events of a MATSim run with DRT or taxis."""

from geoprune.auditing.matsim.read import EVENTS, read_matsim

__all__ = ["EVENTS", "read_matsim"]
