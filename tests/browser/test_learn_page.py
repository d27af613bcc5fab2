"""The Learn page as a class would use it."""

from playwright.sync_api import expect

from geoprune.lessons import scenes
from geoprune.lessons.steps import STEPS, step_number
from geoprune.ui.map.palette import GREEN
from tests.browser.driver import MAP

CONTROLS = ".st-key-lesson_controls"
READING = ".st-key-lesson_reading"


def at_step(visitor, number):
    expect(visitor.page.get_by_role("heading", name=STEPS[number - 1].title)).to_be_visible()
    visitor.until(lambda: step_number(visitor.params.get("step", "")) == number)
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


def reads(visitor, text):
    expect(visitor.page.locator(READING)).to_contain_text(text)


def picture(visitor):
    return visitor.layers()


def check_fits(visitor):
    for part in (CONTROLS, READING, ".st-key-lesson"):
        expect(visitor.page.locator(part)).to_be_in_viewport(ratio=1, timeout=5000)


MAP_MOVES = {
    "problem": [
        (pick, "2894", "Vehicle 256 takes it"),
        (pick, "Prune with GeoPrune", "Vehicle 256"),
    ],
    "safety": [(slide, "Slack", 1, "outside the ellipse: 0 corners")],
    "index": [(slide, "Pickup", 0.6, "Q3 opens"), (pick, "Legs (Q1)", "Q1 opens")],
    "bound": [(slide, "Bound speed", 1, "more than at 48"), (slide, "Bound speed", 0.1, "Lost: ")],
}
PANEL, DRAWING = ".gp-step-panel", ".gp-step-drawing"


def says(visitor, text):
    expect(visitor.page.locator(PANEL)).to_contain_text(text)


def at_rest(visitor):
    visitor.page.locator(".gp-step[aria-busy=false]").wait_for()


def hold(visitor, target, across, down):
    """Press on something and move the pointer, without letting go."""
    box = target.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    visitor.page.mouse.move(x + across, y + down, steps=4)


def handle(visitor, name):
    return visitor.page.locator(f'[data-handle="{name}"]')


def drag(visitor, name, across, down):
    hold(visitor, handle(visitor, name), across, down)


def drag_slider(visitor, label, across):
    hold(visitor, visitor.page.get_by_role("slider", name=label), across, 0)


def press(visitor, name):
    visitor.page.locator(PANEL).get_by_role("button", name=name, exact=True).click()


# For each step: the moves to make, each with what the page must say before the pointer lets go.
MOVES = {
    "slack": [
        (drag, "delay-3", 85, 0, "too late: rider 2's drop-off"),
        (press, "Stop 1", "rider 1's pickup"),
    ],
    "ellipse": [(drag, "stop", 330, 0, "too far"), (drag_slider, "Slack", -300, "= 5.00 km")],
    "limits": [
        (drag, "stop", 220, 0, "ellipse only"),
        (drag_slider, "Wait limit", 300, "radius 3.00 km"),
    ],
    "late": [(drag, "vehicle", -60, 60, "In time")],
    "questions": [(drag, "pickup", 330, 0, "O1 = D"), (press, "Q4", "O4 = ")],
    "cases": [
        (drag, "dropoff", 280, 150, "best way is insert-append"),
        (press, "append-append", "best way is append-append"),
    ],
    "upkeep": [
        (drag, "minute", 69, 0, "A stop is reached: 1 change"),
        (press, "Match", "6 changes"),
    ],
    "idle": [
        (drag_slider, "Road look-ups", 300, "C is the nearest"),
        (drag, "pickup", -50, -130, "A is the nearest"),
    ],
}


def test_every_step_fits_the_screen_and_answers_during_a_drag(visit):
    visitor = visit("/learn")
    visitor.await_colour(GREEN)
    for number, step in enumerate(STEPS[:-1], 1):
        at_step(visitor, number)
        for move, *arguments, reading in MAP_MOVES.get(step.name, ()):
            before = picture(visitor)
            move(visitor, *arguments)
            reads(visitor, reading)
            visitor.until(lambda before=before: picture(visitor) != before)
            check_fits(visitor)
        for move, *arguments, reading in MOVES.get(step.name, ()):
            at_rest(visitor)
            before, runs = visitor.page.locator(DRAWING).inner_html(), visitor.runs_finished
            move(visitor, *arguments)
            says(visitor, reading)
            visitor.until(
                lambda before=before: visitor.page.locator(DRAWING).inner_html() != before
            )
            visitor.page.mouse.up()
            assert visitor.runs_finished == runs
            expect(visitor.page.locator(".st-key-lesson")).to_be_in_viewport(ratio=1, timeout=5000)
        visitor.screenshot(f"learn-{step.name}")
        visitor.press("ArrowRight")
    at_step(visitor, len(STEPS))
    visitor.press("ArrowLeft")
    at_step(visitor, len(STEPS) - 1)


def test_a_slow_server_is_asked_only_the_newest_question_and_a_fault_is_survived(visit):
    visitor, held = visit("/learn?step=late"), []
    at_rest(visitor)
    visitor.page.route("**/api/learn/**", lambda route: held.append(route))
    handle(visitor, "vehicle").focus()
    for key in ["ArrowLeft"] * 3 + ["ArrowDown"] * 3:
        visitor.page.keyboard.press(key)
    visitor.until(lambda: held)
    assert [one.request.url.split("?")[1].split("&")[0] for one in held] == ["vehicle=22%2C17"]
    held[0].continue_()
    visitor.until(lambda: len(held) == 2)
    assert "vehicle=20%2C14" in held[1].request.url
    held[1].abort()
    says(visitor, "The server did not answer")
    visitor.page.unroute("**/api/learn/**")
    drag_slider(visitor, "Wait limit", 300)
    says(visitor, "In time")
    visitor.page.mouse.up()
    at_rest(visitor)
    handle(visitor, "vehicle").press("ArrowLeft")
    says(visitor, "two different corners")
    handle(visitor, "vehicle").press("ArrowUp")
    expect(visitor.page.locator(".gp-step-fault")).to_be_hidden()
    assert visitor.params == {"city": "manhattan", "step": "late"}


def test_a_link_opens_its_step_and_the_visitors_own_choices_are_left_alone(visit):
    own = {"city": "coquimbo", "vehicles": "50", "vehicle": "7"}
    visitor = visit("/learn?step=1.5e9&city=coquimbo&vehicles=50&vehicle=7")
    visitor.sees('There is no step "1.5e9"')
    at_step(visitor, 1)
    reads(visitor, f"{scenes.SETTINGS.vehicles:,}")
    visitor.click("11", role="radio")
    at_step(visitor, 11)
    assert visitor.params == own | {"step": "idle"}
    visitor.open("/learn?step=9")
    visitor.sees("Idle vehicles")
    visitor.click("Back")
    at_step(visitor, 10)
    visitor.page.go_back()
    at_step(visitor, 11)


def test_a_projector_gets_the_same_picture_half_as_large_again(visit):
    visitor = visit("/learn?step=4")
    zoom, small = (
        visitor.camera["zoom"],
        visitor.page.locator(MAP).bounding_box(),
    )
    visitor.page.set_viewport_size({"width": 1920, "height": 1080})
    visitor.until(lambda: 1.49 < 2 ** (visitor.camera["zoom"] - zoom) < 1.51)
    assert visitor.page.locator(MAP).bounding_box()["height"] > 1.45 * small["height"]
    check_fits(visitor)


def test_the_quiz_is_marked_by_the_engine_and_leads_into_the_app(visit):
    visitor = visit("/learn?step=quiz")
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
