"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is being done and the share finished (None if unknown). Raise to stop."""


def silent(task: str, share: float | None) -> None:
    """Report nothing."""
