"""Small snapshots on the made-up town, where a block takes 30 s."""

from geoprune.town import node_at


def at(column, row=0):
    return node_at((column, row))


def stop(request_id, kind, column, deadline_s, **more):
    return {
        "request_id": request_id,
        "kind": kind,
        "node": at(column),
        "deadline_s": deadline_s,
    } | more


def street():
    """B passes the door with a party on board, and A is idle four blocks away."""
    return {
        "format": "geoprune-snapshot",
        "format_version": 1,
        "city": "town",
        "settings": {"speed_kph": 30},
        "request": {"request_id": 9, "time_s": 600, "origin": at(2), "destination": at(8)},
        "vehicles": [
            {"vehicle_id": "A", "node": at(2, 4)},
            {
                "vehicle_id": "B",
                "node": at(0),
                "stops": [stop(7, "dropoff", 10, 960, passengers=2)],
            },
        ],
    }


def with_rows(crs):
    """Three corners along one two-way street."""
    step = 700 if crs else 0.01
    nodes = [{"id": name, "x": 4.35 + step * n, "y": 52.0} for n, name in enumerate("abc")]
    edges = [
        {"from": a, "to": b, "length_m": 800, "oneway": "no", "name": "Kade"}
        for a, b in ("ab", "bc")
    ]
    return street() | {
        "city": {"nodes": nodes, "edges": edges} | ({"crs": crs} if crs else {}),
        "request": {"origin": "b", "destination": "a"},
        "vehicles": [{"vehicle_id": 1, "node": "c"}],
    }


def changed(data, path, value):
    """With the value at a path such as "vehicles.1.node" replaced; with `...`, removed."""
    *keys, last = (int(key) if key.isdecimal() else key for key in path.split("."))
    holder = data
    for key in keys:
        holder = holder[key]
    if value is ...:
        del holder[last]
    else:
        holder[last] = value
    return data
