"""Nodes by the names of their streets, where the city has them."""

from geoprune.explanation.explanation import Explanation


def corner(explanation: Explanation, node: int) -> str | None:
    """Such as "Balmaceda & Amunátegui". It is the user's text."""
    return explanation.corners[node]


def at_corner(explanation: Explanation, node: int, word: str = "at") -> str:
    """Such as " at Balmaceda & Amunátegui", to follow a noun; "" where there is no name."""
    return f" {word} {name}" if (name := explanation.corners[node]) else ""
