"""The fleet on the map, marked by what each vehicle is to the request."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.explanation.verdicts import short_verdict
from geoprune.fleet.fleet import Fleet
from geoprune.network.graph import Network
from geoprune.picture.layers import places
from geoprune.picture.legend import Key, dot_key
from geoprune.picture.marks import Columns, Dots, Labels, Layer, Row
from geoprune.picture.palette import WHITE, Colour, Mark, Role
from geoprune.picture.picture import MAX_IDLE_DOTS
from geoprune.picture.streets import NO_HEADING, streets_of

ROLES = list(Role)
RECEDED = {Role.IDLE: 0.45, Role.PRUNED: 0.5}
"""The opacity of those that the request has no use for."""
BUSY_MARK = Role.PRUNED.value._replace(radius_px=3.2, title="Busy", meaning="Has stops to make.")

_LEAST_NAMED_PX = 7.5


class Poses(NamedTuple):
    """How each vehicle of a fleet stands, as `Dots` takes it."""

    positions: Floats
    headings: Ints
    loads: Floats

    def columns(self, mask: np.ndarray) -> Columns:
        vehicles = np.flatnonzero(mask)
        columns = {"p": self.positions[vehicles], "vehicle": vehicles}
        if (self.headings[vehicles] == NO_HEADING).all() and not self.loads[vehicles].any():
            return columns
        return columns | {"heading": self.headings[vehicles], "load": self.loads[vehicles]}

    def row(self, vehicle: int) -> Row:
        return {
            "p": places(self.positions[vehicle]),
            "vehicle": vehicle,
            "heading": int(self.headings[vehicle]),
            "load": float(self.loads[vehicle]),
        }


def poses_of(network: Network, fleet: Fleet) -> Poses:
    positions, headings = streets_of(network).poses(fleet)
    loads, busy, state = np.zeros(len(fleet)), fleet.busy_vehicles(), fleet.state
    last_left = state.vehicles["next"][busy] - 1
    loads[busy] = state.stops["onboard"][last_left] / np.maximum(fleet.capacities[busy], 1)
    return Poses(positions, headings, loads)


def roles_at(explanation: Explanation, stage: Stage = Stage.CANDIDATE) -> Ints:
    """Each vehicle's place in ROLES, as things stand at one stage of the funnel."""
    is_settled = stage >= Stage.CANDIDATE
    idle_candidate = ~explanation.busy & explanation.is_candidate
    cases = {
        Role.WINNER: (explanation.stages == Stage.WINNER) & is_settled,
        Role.LOST: explanation.wrongly_lost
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


def vehicle_tip(explanation: Explanation, vehicle: int) -> str:
    return f"Vehicle {explanation.vehicle_id(vehicle)}: {short_verdict(explanation, vehicle)}"


def crowd_layers(poses: Poses, roles: Ints, drawn: np.ndarray, *, scale: float = 1) -> list[Dots]:
    """A layer for each role. Where many are kept, they are drawn smaller, so as not to merge."""
    layers = []
    for number, role in enumerate(ROLES):
        mask, mark = drawn & (roles == number), role.value
        size = scale * (0.62 if mark.radius_px > 4 and mask.sum() > 40 else 1)
        mark = mark if role == Role.WINNER else mark._replace(radius_px=size * mark.radius_px)
        name, opacity = f"vehicles-{role.name.lower()}", RECEDED.get(role, 1)
        layers.append(Dots(name, poses.columns(mask), mark, opacity=opacity))
    return layers


def unjudged_layers(poses: Poses, busy: np.ndarray, drawn: np.ndarray) -> list[Dots]:
    """The fleet as it is before any check."""
    idle = poses.columns(drawn & ~busy)
    return [
        Dots("vehicles-idle", idle, Role.IDLE.value, opacity=RECEDED[Role.IDLE]),
        Dots("vehicles-busy", poses.columns(drawn & busy), BUSY_MARK),
    ]


def tag_layers(name: str, row: Row, colour: Colour, words: str) -> list[Layer]:
    """One vehicle, large, with words beside it. `row` is from its `Poses`."""
    radius_px = Role.WINNER.value.radius_px if name == "chosen" else _LEAST_NAMED_PX
    mark = Mark(colour, radius_px, WHITE, False, "", "")
    label = {"p": row["p"], "vehicle": row["vehicle"], "label": words, "stays": True}
    return [
        Dots(f"{name}-dot", [row], mark),
        Labels(f"{name}-label", [label], colour, size_px=14 if name == "chosen" else 13),
    ]


def role_keys(roles: Ints, stage: Stage = Stage.CANDIDATE, winner: Role | None = None) -> list[Key]:
    """Legend entries with counts, the few first. The rarer roles appear only when they occur.

    The winner is named on the map, and is counted in the role that it had as a candidate.
    """
    counts = np.bincount(roles, minlength=len(ROLES))
    if winner is not None:
        counts[ROLES.index(winner)] += counts[ROLES.index(Role.WINNER)]
    titles = {} if stage == Stage.CANDIDATE else {Role.KEPT: "Still in", Role.PRUNED: "Out by now"}
    return [
        dot_key(
            role.value,
            f"{titles.get(role, role.value.title)} {count:,}",
            opacity=RECEDED.get(role, 1),
        )
        for role, count in reversed(list(zip(ROLES, counts, strict=True)))
        if role != Role.WINNER and (count or role in (Role.IDLE, Role.PRUNED, Role.KEPT))
    ]
