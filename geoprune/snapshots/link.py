"""A whole snapshot as the text of a link: URL-safe base64 of its zlib-compressed JSON."""

import base64
import json
import zlib

from geoprune.city import City
from geoprune.errors import InputError, LimitError
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Objective
from geoprune.snapshots.cities import city_name
from geoprune.snapshots.files import from_json
from geoprune.snapshots.limits import MAX_LINK_BYTES
from geoprune.snapshots.snapshot import Snapshot
from geoprune.snapshots.writing import to_dict

MAX_LINK_CHARS = 8_000
"""The longest link that is offered. Servers and proxies commonly refuse more."""

_MOST_NODES, _MOST_VEHICLES = 1_000, 2_000
"""Beyond either, no snapshot packs into MAX_LINK_CHARS, so none is tried."""


def pack(snapshot: Snapshot, with_city: bool = True) -> str:
    """The value of `?snapshot=`, unpadded. Without its city, `unpack` must be given that."""
    text = json.dumps(to_dict(snapshot, with_city), ensure_ascii=False, separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def unpack(
    text: str,
    *,
    city: City | None = None,
    pruner: PrunerChoice | None = None,
    objective: Objective | None = None,
) -> Snapshot:
    """The snapshot in a link, padded or not. Raises InputError. See `from_dict`."""
    unpacker, bare = zlib.decompressobj(), text.strip().rstrip("=")
    try:
        packed = base64.b64decode(bare + "=" * (-len(bare) % 4), b"-_", validate=True)
        content = unpacker.decompress(packed, MAX_LINK_BYTES + 1)
    except (ValueError, zlib.error):
        content = b""
    if len(content) > MAX_LINK_BYTES:
        raise LimitError(
            f"The link's snapshot unpacks to more than the limit of {MAX_LINK_BYTES // 10**6} MB."
        )
    if not unpacker.eof or unpacker.unused_data:
        raise InputError("The link's snapshot is damaged. Was all of the link copied?")
    return from_json(content, city=city, pruner=pruner, objective=objective)


def sandbox_link(snapshot: Snapshot, page: str = "sandbox") -> str | None:
    """Such as "sandbox?snapshot=eNq…", or None if that would be longer than MAX_LINK_CHARS."""
    has_long_streets = len(snapshot.city.network) > _MOST_NODES and not city_name(snapshot.city)
    if has_long_streets or len(snapshot.vehicles) > _MOST_VEHICLES:
        return None
    link = f"{page}?snapshot={pack(snapshot)}"
    return link if len(link) <= MAX_LINK_CHARS else None
