"""The Learn page as a class would use it."""

from playwright.sync_api import expect

from geoprune.lessons import scenes
from geoprune.lessons.steps import STEPS
from geoprune.ui.map.palette import GREEN
from tests.browser.driver import MAP

CONTROLS = ".st-key-lesson_controls"
READING = ".st-key-lesson_reading"


def at_step(visitor, number):
    expect(visitor.page.get_by_role("heading", name=STEPS[number - 1].title)).to_be_visible()
    visitor.until(lambda: visitor.params.get("step") == str(number))
    visitor.settle()


def slide(visitor, label, share):
    """Click a slider's track, `share` of the way along."""
    track = visitor.page.get_by_role("group", name=label).locator("> div").first.bounding_box()
    x = track["x"] + 1 + share * (track["width"] - 2)
    with visitor.rerun():
        visitor.page.mouse.click(x, track["y"] + track["height"] / 2)


def pick(visitor, name):
    with visitor.rerun():
        visitor.page.locator(CONTROLS).get_by_text(name, exact=True).click()


def drag_new_stop(visitor):
    handle = visitor.page.locator("[data-handle]").bounding_box()
    visitor.page.mouse.move(handle["x"] + 20, handle["y"] + 20)
    with visitor.rerun():
        visitor.page.mouse.down()
        visitor.page.mouse.move(handle["x"] + 330, handle["y"], steps=3)
    reads(visitor, "Outside")  # before the button is let go
    visitor.page.mouse.up()


def reads(visitor, text):
    expect(visitor.page.locator(READING)).to_contain_text(text)


def picture(visitor):
    diagram = visitor.page.locator(".st-key-learn_diagram svg[role=img]")
    return diagram.inner_html() if diagram.count() else visitor.decks[-1]["layers"]


def check_fits(visitor):
    for part in (CONTROLS, READING, ".st-key-lesson"):
        expect(visitor.page.locator(part)).to_be_in_viewport(ratio=1, timeout=5000)


# For each step: the moves to make, each with what the page must then say.
MOVES = [
    [(pick, "2894", "Vehicle 256 takes it"), (pick, "Prune with GeoPrune", "Vehicle 256")],
    [(slide, "Delay", 5 / 6, "rider 2's drop-off"), (pick, "Stop 1", "rider 1's pickup")],
    [(drag_new_stop, "too far"), (slide, "Slack", 0, "= 5.00 km")],
    [(slide, "Slack", 1, "outside the ellipse: 0 corners")],
    [(slide, "Wait limit", 1, "radius 3.00 km"), (slide, "Detour ratio", 0, "6.25 km long")],
    [(pick, "Q4", "O4 = B, C, D"), (pick, "B", "B is kept")],
    [(slide, "Pickup", 0.6, "Q3 opens"), (pick, "Legs (Q1)", "Q1 opens")],
    [(pick, "Drive", "no change"), (pick, "Second match", "6 changes")],
    [(slide, "Road look-ups", 1, "C wins")],
    [(slide, "Bound speed", 1, "more than at 48"), (slide, "Bound speed", 0.1, "Lost: ")],
]


def test_every_step_fits_the_screen_and_answers_its_controls(visit):
    visitor = visit("/learn")
    visitor.await_colour(GREEN)
    for number, moves in enumerate(MOVES, 1):
        at_step(visitor, number)
        check_fits(visitor)
        for move, *arguments, reading in moves:
            before = picture(visitor)
            move(visitor, *arguments)
            reads(visitor, reading)
            visitor.until(lambda before=before: picture(visitor) != before)
            check_fits(visitor)
        visitor.screenshot(f"learn-step-{number}")
        visitor.press("ArrowRight")
    at_step(visitor, len(STEPS))
    visitor.press("ArrowLeft")
    at_step(visitor, len(STEPS) - 1)


def test_a_link_opens_its_step_and_the_visitors_own_choices_are_left_alone(visit):
    own = {"city": "coquimbo", "vehicles": "50", "vehicle": "7"}
    visitor = visit("/learn?step=1.5e9&city=coquimbo&vehicles=50&vehicle=7")
    visitor.sees('There is no step "1.5e9"')
    at_step(visitor, 1)
    reads(visitor, f"{scenes.SETTINGS.vehicles:,}")
    visitor.click("9", role="radio")
    at_step(visitor, 9)
    assert visitor.params == own | {"step": "9"}
    visitor.open(visitor.page.url)
    at_step(visitor, 9)
    visitor.click("Back")
    at_step(visitor, 8)
    visitor.page.go_back()
    at_step(visitor, 9)


def test_a_projector_gets_the_same_picture_half_as_large_again(visit):
    visitor = visit("/learn?step=4")
    zoom, small = (
        visitor.decks[-1]["initialViewState"]["zoom"],
        visitor.page.locator(MAP).bounding_box(),
    )
    visitor.page.set_viewport_size({"width": 1920, "height": 1080})
    visitor.until(lambda: 1.49 < 2 ** (visitor.decks[-1]["initialViewState"]["zoom"] - zoom) < 1.51)
    assert visitor.page.locator(MAP).bounding_box()["height"] > 1.45 * small["height"]
    check_fits(visitor)


def test_the_quiz_is_marked_by_the_engine_and_leads_into_the_app(visit):
    visitor = visit(f"/learn?step={len(STEPS)}")
    marks = ["Right. Pruned", "Not so. Kept for", "Right. Pruned", "Not so. Kept for", "Right"]
    for number, mark in enumerate(marks, 1):
        visitor.sees(f"request {scenes.QUIZ[number - 1].request_id}")
        visitor.click("Pruned")
        visitor.sees(mark)
        check_fits(visitor)
        visitor.screenshot(f"learn-quiz-{number}")
        if number < len(marks):
            visitor.click("Next question")
    reads(visitor, "3 of 5")
    request_id, vehicle_id = scenes.QUIZ[-1]
    reason = visitor.page.locator(f"{CONTROLS} .gp-good").inner_text().removeprefix("Right. ")
    for title in ("Explore", "Debug"):
        if title == "Debug":
            visitor.go_to("Learn")
            at_step(visitor, len(STEPS))
        visitor.go_to(f"Open in {title}")
        expect(visitor.page.locator(CONTROLS)).to_have_count(0)
        visitor.sees(f"Request {request_id} at")
        visitor.sees(f"Vehicle {vehicle_id}. {reason}")
