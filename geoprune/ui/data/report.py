"""What was kept, dropped and repaired, in words."""

from geoprune import wording
from geoprune.city import City, show_time
from geoprune.data.trips.rows import DROP_REASONS
from geoprune.notes import Note
from geoprune.picture.markup import Tone, paragraph
from geoprune.ui.data.questions import note_in_page_words
from geoprune.ui.text import figures

_GROUPS: dict[str, tuple[Tone, set[str]]] = {
    "Dropped": (
        "warning",
        {
            *DROP_REASONS,
            *("disconnected_nodes", "duplicate_node", "self_loop", "loose_pieces", "not_lines"),
            *("closed_roads", "ferries", "deleted_ways", "barriers"),
        },
    ),
    "Check these": (
        "warning",
        {
            *("length_unit", "speed_unit", "oneway_codes", "unused_column", "matched_place"),
            *("doubtful_times", "past_midnight", "skipped_hour", "assumed_decimal", "near_miss"),
            *("doubtful_detour", "doubtful_max_wait", "assumed_two_way"),
            *("unused_option", "turn_bans", "access_rules", "spare_trips", "trip_log"),
            *("far_places", "degrees_on_local", "missing_facilities", "chosen_mode"),
        },
    ),
    "Repaired": (
        "info",
        {"bad_length", "short_length", "implausible_speed", "filled_speed", "bad_geometry"},
    ),
}


def summary_html(city: City) -> str:
    """What was kept."""
    network, times_ms = city.network, city.trips["time_ms"]
    counts = {
        "nodes": len(network),
        "edges": len(network.source),
        "generated trips" if city.generated else "trips kept": len(city.trips),
    }
    if not city.generated:
        counts["dropped"] = len(city.dropped)
    first, last = (
        show_time(time_ms, dated=city.dated, timezone=city.timezone)
        for time_ms in times_ms.iloc[[0, -1]]
    )
    facts = f"Trips from {first} to {last}{f' ({city.timezone})' if city.timezone else ''}."
    if city.fleet is not None:
        facts += f" Its own fleet of {wording.count(len(city.fleet), 'vehicle')}."
    if city.is_local:
        facts += " Its coordinates are plain metres, with no place on Earth."
    shown = {name: f"{count:,}" for name, count in counts.items()}
    return paragraph(city.name, "heading") + figures(shown) + paragraph(facts, "quiet")


def notes_html(city: City) -> str:
    """Every note, under what it did to the data."""
    parts = []
    for title in (*_GROUPS, "Assumed"):
        if notes := [note for note in city.notes if _group(note) == title]:
            tone = _GROUPS[title][0] if title in _GROUPS else "info"
            parts.append(f"<p class='gp-plain'><b>{title}</b></p>")
            parts += [paragraph(note_in_page_words(note), tone) for note in notes]
    if not parts and len(city.dropped):
        return paragraph("Its unusable trips were dropped when it was prepared.", "info")
    return "".join(parts) or paragraph("Nothing was dropped or repaired.", "good")


def _group(note: Note) -> str:
    return next((title for title, (_, codes) in _GROUPS.items() if note.code in codes), "Assumed")
