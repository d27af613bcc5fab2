"""Hold a pruner to brute force, and cut its first wrong decision down to a small case."""

from geoprune.checking.outcome import Check, Failure
from geoprune.checking.running import check

__all__ = ["Check", "Failure", "check"]
