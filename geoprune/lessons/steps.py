"""The lesson's words. Results are left to the engine, so none is written here."""

from typing import NamedTuple


class Step(NamedTuple):
    name: str
    title: str
    text: str
    """Markdown, in which bold marks a new term and code marks the paper's symbol for it."""
    to_try: str
    code: tuple[str, ...] = ()
    """The functions of `pruning/paper.py` that do what it teaches."""


STEPS = (
    Step(
        "problem",
        "The problem",
        "A **request** asks for a ride across Manhattan. Which **vehicle** can fit it in, beside "
        "the riders it already has, with the least extra driving?\n\n"
        "Checking a vehicle's route is slow. GeoPrune first **prunes** most of the fleet with "
        "simple shapes, and checks only the **candidates** that are left.",
        "Drag the pickup. Then switch pruning off: does the winner change?",
    ),
    Step(
        "slack",
        "Deadlines and slack",
        "A busy vehicle has a list of **stops**, joined by **legs**. Each stop has an arrival "
        "time `arr` and a **deadline** `ddl`, promised to its rider.\n\n"
        "A delay at one stop delays all the later ones too. So a stop's **slack** `slk` is the "
        "least time to spare at that stop or any after it.",
        "Drag stop 3's arrival 5 min later. Who is late?",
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
        "Add slack, and drag the leg's ends. Can a street escape the ellipse?",
    ),
    Step(
        "limits",
        "The new rider's limits",
        "The new rider has a wait limit `w`. From a stop outside the "
        "**waiting circle** `wc`, a vehicle comes too late.\n\n"
        "The drop-off is due after that wait plus the direct trip, stretched by the detour "
        "ratio `ε`. Any stop on the way must lie in the **request ellipse** `rd`.",
        "Drag the stop about. Which slider changes both shapes?",
    ),
    Step(
        "late",
        "Inside, yet late",
        "The waiting circle is drawn for the whole wait. But a busy vehicle spends part of that "
        "wait on the riders that it already has.\n\n"
        "What remains makes a smaller **circle of the time left**, and its last stop must be in "
        "that one. A leg's ellipse shrinks in the same way as the leg is driven.",
        "Drag the vehicle towards its last stop. When is it in time?",
    ),
    Step(
        "questions",
        "Four questions",
        "A new stop can be *inserted* into a leg, or *appended* after the last stop. A request "
        "has two new stops, so GeoPrune asks four questions.\n\n"
        "Each is a point in a shape. Those that pass, with seats and time enough, form a set.",
        "Ask each question, and drag the request to change its set.",
        ("prune_non_empty_vehicles",),
    ),
    Step(
        "cases",
        "Three ways to fit in",
        "A **candidate** needs a place for both new stops, with the pickup first. So both are "
        "inserted, or the pickup is inserted and the drop-off appended, or both are appended.\n\n"
        "A vehicle with none of the three is pruned.",
        "Drag the drop-off out of the ellipse, and then the pickup.",
        ("prune_non_empty_vehicles",),
    ),
    Step(
        "index",
        "Finding them fast",
        "Testing every shape would still visit every vehicle. An **R-tree** boxes nearby entries "
        "into **leaves**, and leaves into **branches**. A question opens only the boxes that it "
        "touches.\n\n"
        "One tree holds the last stops `Tend`, and another the boxes of all legs `Tseg`.",
        "Drag the pickup uptown. Then ask the other tree.",
        ("prune_non_empty_vehicles",),
    ),
    Step(
        "upkeep",
        "Keeping it fresh",
        "An ellipse depends on a leg's two ends and its time, and not on where the vehicle is. "
        "So driving costs the trees nothing.\n\n"
        "Reaching a stop removes one leg's box. Only a match rewrites all the vehicle's boxes, as "
        "it changes the stops and their slack.",
        "Drag the clock. When does the tree change?",
        ("update_index_match", "update_index_move"),
    ),
    Step(
        "idle",
        "Idle vehicles",
        "An **idle** vehicle has no stops, so the best is simply the nearest by road. Look up "
        "road times one vehicle at a time, nearest in a straight line first. Stop when even "
        "that line is slower than the best drive so far.\n\n"
        "This is incremental Euclidean restriction `IER`.",
        "Look them up, then drag the pickup over the river.",
        ("nearest_empty_vehicles",),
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
        "Read the shapes, and decide. Then drag the request to change the verdict.",
    ),
)


# Links once named a step by its place. These numbers keep their meaning as steps are added.
_NUMBERED = "problem slack ellipse safety limits cases index upkeep idle bound quiz"
_LINKS = {step.name: step.name for step in STEPS} | {
    str(number): name for number, name in enumerate(_NUMBERED.split(), 1)
}


def step_number(text: str) -> int | None:
    """The place (from 1) of the step that a link's `step` names, or None if there is none.

    >>> step_number("late"), step_number("6"), step_number("cases")
    (6, 8, 8)
    """
    return {step.name: number for number, step in enumerate(STEPS, 1)}.get(_LINKS.get(text, ""))
