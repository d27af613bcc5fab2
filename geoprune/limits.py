"""The largest inputs that are accepted."""

from geoprune.errors import LimitError

MAX_NODES = 1_000_000
MAX_EDGES = 4_000_000
MAX_ROAD_POINTS = 20_000_000
MAX_ZONES = 500_000
MAX_TRIPS = 20_000_000
MAX_VEHICLES = 1_048_576
MAX_SEATS = 200
MAX_SPEED_KPH = 1_000.0
MAX_WAIT_S = 86_400.0
MAX_DETOUR = 100.0
MAX_STOP_TIME_S = 3_600.0
MAX_REBALANCE_S = 86_400.0
MAX_BATCH_S = 3_600.0
MAX_PAIRS = 15_000_000
MAX_UPLOAD_MB = 200
MAX_UNPACKED_MB = 8_000
MAX_PACKING_RATIO = 200
MAX_DOWNLOAD_KM2 = 5_000


def check_limit(count: int, limit: int, what: str) -> None:
    """Raise LimitError if there are more than `limit` of `what` (a plural noun)."""
    if count > limit:
        raise LimitError(f"Too many {what}: {count:,}. The limit is {limit:,}.")


def check_unpacked(size: int, packed_size: int, file: str) -> None:
    """Raise LimitError if a packed file holds too much. Both sizes are in bytes."""
    if size > MAX_UNPACKED_MB * 1_000_000:
        raise LimitError(f"{file} unpacks to more than the limit of {MAX_UNPACKED_MB:,} MB.")
    # Real tables pack 3 to 30 times. Far beyond that, a small upload could fill the server.
    if size > max(MAX_PACKING_RATIO * packed_size, 50_000_000):
        raise LimitError(
            f"{file} unpacks to more than the limit of {MAX_PACKING_RATIO} times its own size."
        )
