"""Quantities in words, the same on the pages and on the command line."""


def distance(metres: float) -> str:
    if abs(metres) >= 999.5:
        return f"{metres / 1000:,.2f} km"
    return f"{round(metres, 0 if abs(metres) >= 10 else 2):g} m"


def duration(ms: float) -> str:
    """Seconds, with as many decimals as it takes not to round a margin away."""
    seconds = ms / 1000
    if abs(seconds) >= 100:
        return f"{seconds:,.0f} s"
    return f"{round(seconds, 1 if abs(seconds) >= 0.1 else 3):g} s"


def clock(ms: float) -> str:
    """Time from the start of a run, as h:mm:ss."""
    minutes, seconds = divmod(int(ms // 1000), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
