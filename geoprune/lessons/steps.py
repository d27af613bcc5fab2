"""The lesson's words. Results are left to the engine, so none is written here."""

from typing import NamedTuple


class Step(NamedTuple):
    name: str
    title: str
    text: str
    """Markdown, in which bold marks a new term and code marks the paper's symbol for it."""
    to_try: str


STEPS = (
    Step(
        "problem",
        "The problem",
        "A **request** asks for a ride across Manhattan. Which **vehicle** can fit it in, beside "
        "the riders it already has, with the least extra driving?\n\n"
        "Checking a vehicle's route is slow. GeoPrune first **prunes** most of the fleet with "
        "simple shapes, and checks only the **candidates** that are left.",
        "Switch pruning off. Does the winner change?",
    ),
    Step(
        "slack",
        "Deadlines and slack",
        "A busy vehicle has a list of **stops**, joined by **legs**. Each stop has an arrival "
        "time `arr` and a **deadline** `ddl`, promised to its rider.\n\n"
        "A delay at one stop delays all the later ones too. So a stop's **slack** `slk` is the "
        "least time to spare at that stop or any after it.",
        "Delay stop 3 by 5 min. Who is late?",
    ),
    Step(
        "ellipse",
        "Why an ellipse",
        "Could leg 3 take in a new stop? It has its own driving time plus its slack. At the "
        "**bound speed** `v`, which no road exceeds, that time is a distance: the allowance.\n\n"
        "The way there and the way on must fit in it. The points where they do form the leg's "
        "**detour ellipse** `vd`.",
        "Drag the new stop, then change the slack.",
    ),
    Step(
        "safety",
        "Why it is safe",
        "Real vehicles follow streets, and a road is never shorter than the straight line. So "
        "every street that a leg can really reach lies inside its detour ellipse, and the "
        "ellipse lies inside its **box** `MBR`.\n\n"
        "Inside a shape means *maybe*. Outside means *no*, and that needs no route at all.",
        "Add slack. Can a street escape the ellipse?",
    ),
    Step(
        "limits",
        "The new rider's limits",
        "The new rider has a wait limit `w`. A vehicle that must first stop outside the "
        "**waiting circle** `wc` comes too late.\n\n"
        "The drop-off is due after that wait plus the direct trip, stretched by the detour "
        "ratio `ε`. Any stop on the way must lie in the **request ellipse** `rd`.",
        "Which slider changes both shapes?",
    ),
    Step(
        "cases",
        "Three ways to fit in",
        "A new stop is *inserted* into a leg, or *appended* after the last stop. GeoPrune asks "
        "four questions, and the vehicles that pass, with seats and time enough, fill four sets. "
        "A candidate needs a place for both the pickup and the drop-off.",
        "Ask Q1 to Q4 in turn. Then see how A to D fare.",
    ),
    Step(
        "index",
        "Finding them fast",
        "Testing every shape would still mean visiting every vehicle. An **R-tree** groups "
        "nearby entries into **leaves**, each with a box around them. A question opens only the "
        "leaves that it touches.\n\n"
        "One tree holds the last stops `Tend`, and another the boxes of all legs `Tseg`.",
        "Move the pickup. Then ask the other tree.",
    ),
    Step(
        "upkeep",
        "Keeping it fresh",
        "An ellipse depends on a leg's two ends and its time, and not on where the vehicle is. "
        "So driving costs the trees nothing.\n\n"
        "Reaching a stop removes one leg. Only a match rewrites the vehicle's entries, as it "
        "changes the stops and their slack.",
        "Take the events in order. Which are free?",
    ),
    Step(
        "idle",
        "Idle vehicles",
        "An **idle** vehicle has no stops, so the best is simply the nearest by road. Look up "
        "road times one vehicle at a time, nearest by air first. Stop when even flying would be "
        "slower than the best drive so far.\n\n"
        "This is incremental Euclidean restriction `IER`.",
        "Look them up. Does the nearest by air win?",
    ),
    Step(
        "bound",
        "Break it",
        "All of this rests on one promise: no road is faster than the **bound speed** `v`.\n\n"
        "Too low, and shapes shrink and straight lines seem slow, so good vehicles are lost. Too "
        "high, and none is lost, but more get through to the slower checks.",
        "Lower it to lose a vehicle. Then raise it.",
    ),
    Step(
        "quiz",
        "Kept or pruned?",
        "Real requests, with one busy vehicle each. Does it have a place for the pickup, a place "
        "for the drop-off, and time enough?",
        "Read the shapes, and decide.",
    ),
)


def step_number(text: str) -> int | None:
    """The step (from 1) that a link names, or None if there is no such step."""
    return {str(number): number for number in range(1, len(STEPS) + 1)}.get(text)
