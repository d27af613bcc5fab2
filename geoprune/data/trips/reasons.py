"""Why a row of a trip table can be unusable: stable codes, and their words."""

SHORTEST_TRIP_S = 10
LONGEST_TRIP_S = 6 * 3600

DROP_REASONS = {
    "cut_off": "a last row that is cut off",
    "bad_time": "a blank or unreadable time",
    "no_coordinates": "no coordinates or place for the pickup or drop-off",
    "missing_node": "a node id that is missing from the network",
    "unknown_zone": "a zone id that is missing from the zones",
    "swapped_coordinates": "latitude and longitude swapped",
    "far_from_road": "a pickup or drop-off far from any road",
    "disconnected": "an end on an island or one-way dead end that was dropped from the network",
    "same_node": "the pickup and drop-off on the same node",
    "bad_duration": "a recorded duration under 10 seconds or over 6 hours",
    "bad_limit": "a wait, detour or deadline that is unreadable or out of range",
}
"""Each completes "trips with …". A row with several faults counts under the first."""
