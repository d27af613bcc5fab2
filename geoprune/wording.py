"""Quantities in words, the same on the pages and on the command line."""


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    """With commas and a true minus sign. What rounds to zero has no sign.

    >>> number(-1234.56, 1), number(-0.04, 1), number(3, signed=True)
    ('−1,234.6', '0.0', '+3')
    """
    sign = "" if round(value, decimals) == 0 else "−" if value < 0 else "+" * signed
    return f"{sign}{abs(value):,.{decimals}f}"


def distance(metres: float) -> str:
    if abs(metres) >= 999.5:
        return f"{metres / 1000:,.2f} km"
    return f"{round(metres, 0 if abs(metres) >= 10 else 2):zg} m"


def seconds(ms: float) -> str:
    """With as many decimals as it takes not to round a margin away."""
    value = ms / 1000
    if abs(value) >= 100:
        return f"{value:,.0f} s"
    return f"{round(value, 1 if abs(value) >= 0.1 else 3):zg} s"


def duration(ms: float) -> str:
    """As a rider would say it. Under 100 s that is in `seconds`, which keep their decimals.

    >>> duration(69_700), duration(265_000), duration(240_000), duration(3_725_000)
    ('69.7 s', '4 min 25 s', '4 min', '1 h 2 min 5 s')
    """
    if abs(ms) < 100_000 and (not ms or ms % 60_000):
        return seconds(ms)
    minutes, rest = divmod(round(abs(ms) / 1000), 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return "-" * bool(ms < 0) + " ".join(f"{value:,} {unit}" for value, unit in parts if value)


def clock(ms: float) -> str:
    """Time from the start of a run, as h:mm:ss."""
    minutes, rest = divmod(int(ms // 1000), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
