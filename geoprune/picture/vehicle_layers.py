"""The fleet on the map, marked by what each vehicle is to the request."""

from collections.abc import Iterable

import numpy as np
import pydeck as pdk

from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.picture.layers import Columns, Row, dots, labels, places
from geoprune.picture.legend import dot_key
from geoprune.picture.palette import Role

MAX_IDLE_DOTS = 2000
ROLES = list(Role)

_FATES = {
    Stage.FLEET: "idle",
    Stage.BUSY: "pruned by box",
    Stage.BOX_HIT: "pruned by shape",
    Stage.INSIDE_SHAPE: "no seat or time",
    Stage.SEATS_AND_TIME: "late by road",
    Stage.CANDIDATE: "kept, cannot serve",
    Stage.FEASIBLE: "kept, could serve",
    Stage.WINNER: "winner",
}


def roles_at(explanation: Explanation, stage: Stage = Stage.CANDIDATE) -> Ints:
    """Each vehicle's place in ROLES, as things stand at one stage of the funnel."""
    is_settled = stage >= Stage.CANDIDATE
    idle_candidate = ~explanation.busy & explanation.is_candidate
    cases = {
        Role.WINNER: (explanation.stages == Stage.WINNER) & is_settled,
        Role.LOST: explanation.lost
        & ~explanation.in_stage(stage)
        & (explanation.busy | is_settled),
        Role.KEPT: explanation.in_stage(stage),
        Role.NEAREST_IDLE: idle_candidate & (is_settled and stage != Stage.WINNER),
        Role.PRUNED: explanation.busy,
    }
    return np.select(list(cases.values()), [ROLES.index(r) for r in cases], ROLES.index(Role.IDLE))


def drawn_vehicles(
    explanation: Explanation, always: Iterable[int | None] = (), max_idle: int = MAX_IDLE_DOTS
) -> np.ndarray:
    """A mask of every busy vehicle and the lowest-numbered idle ones, which are a random lot."""
    drawn = explanation.busy.copy()
    drawn[np.flatnonzero(~explanation.busy)[:max_idle]] = True
    notable = explanation.winner, explanation.nearest_idle, *always
    drawn[[vehicle for vehicle in notable if vehicle is not None]] = True
    return drawn


def undrawn_note(explanation: Explanation, drawn: np.ndarray) -> str:
    idle = ~explanation.busy
    if drawn.all():
        return ""
    return f"Drawing {int((drawn & idle).sum()):,} of {int(idle.sum()):,} idle vehicles."


def vehicle_row(explanation: Explanation, vehicle: int, about: str) -> Row:
    """The start of a row for anything that stands for the vehicle."""
    return {"vehicle": vehicle, "t": f"Vehicle {explanation.vehicle_id(vehicle)}: {about}"}


def _fates(explanation: Explanation, vehicles: Ints) -> list[str]:
    fates = _FATES if explanation.uses_geoprune else _FATES | {Stage.BUSY: "pruned"}
    named = np.array(list(fates.values()), object)[explanation.stages[vehicles]]
    return np.where(explanation.lost[vehicles], "wrongly pruned", named).tolist()


def vehicle_layers(
    explanation: Explanation,
    positions: Floats,
    roles: Ints,
    drawn: np.ndarray,
    *,
    tooltips: bool = True,
) -> list[pdk.Layer]:
    """A layer for each role. A map that can ask the server about a vehicle needs no `tooltips`."""
    layers = []
    for number, role in enumerate(ROLES):
        vehicles = np.flatnonzero(drawn & (roles == number))
        rows: list[Row] | Columns = {"p": positions[vehicles], "vehicle": vehicles}
        if tooltips:
            fates, spots = _fates(explanation, vehicles), places(positions[vehicles])
            rows = [
                vehicle_row(explanation, vehicle, fate) | {"p": place}
                for vehicle, fate, place in zip(vehicles.tolist(), fates, spots, strict=True)
            ]
        layers.append(dots(f"vehicles-{role.name.lower()}", rows, role.value))
    return layers


def name_tag_layers(
    explanation: Explanation,
    positions: Floats,
    vehicle: int,
    role: Role,
    name: str = "chosen",
    facts: Iterable[str] = (),
) -> list[pdk.Layer]:
    """A ring around one vehicle, and its name with a line for each of the `facts`."""
    title = f"Vehicle {explanation.vehicle_id(vehicle)}{' wins' * (role == Role.WINNER)}"
    row = {"p": places(positions[vehicle]), "vehicle": vehicle}
    dot = role.value._replace(radius_px=max(role.value.radius_px, 5))
    ring = dot._replace(radius_px=dot.radius_px + 4, is_hollow=True)
    tag = row | {"label": "\n".join([title, *facts]), "stays": True}
    return [
        dots(f"{name}-ring", [row], ring, pickable=False),
        dots(f"{name}-dot", [row], dot, pickable=False),
        labels(f"{name}-label", [tag], role.value.colour, offset_px=(0, -34)),
    ]


def role_keys(roles: Ints, stage: Stage = Stage.CANDIDATE) -> list[str]:
    """Legend entries with counts. The rarer roles appear only when some vehicle has them."""
    counts = np.bincount(roles, minlength=len(ROLES))
    titles = {} if stage == Stage.CANDIDATE else {Role.KEPT: "Still in", Role.PRUNED: "Out by now"}
    return [
        dot_key(role.value, f"{titles.get(role, role.value.title)} {count:,}")
        for role, count in zip(ROLES, counts, strict=True)
        if count or role in (Role.IDLE, Role.PRUNED, Role.KEPT)
    ]
