"""The Learn page as a class would use it."""

import pypdf
from playwright.sync_api import expect

from geoprune.lessons import scenes
from geoprune.lessons.steps import STEPS, step_number
from geoprune.picture.palette import GREEN

PANEL, DRAWING = ".gp-step-panel", ".gp-step-drawing"

# Each text on the page whose letters, as they are drawn, are under 11 pixels high.
SMALL_TEXTS = """() => {
  const [small, texts] = [[], document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT)];
  while (texts.nextNode()) {
    const { data, parentElement: holder } = texts.currentNode;
    const { a, b } = holder.getScreenCTM?.() ?? { a: 1, b: 0 };
    const px = parseFloat(getComputedStyle(holder).fontSize) * Math.hypot(a, b);
    if (data.trim() && holder.checkVisibility() && px < 11) small.push([data, px]);
  }
  return small;
}"""


def at_step(visitor, number):
    expect(visitor.page.get_by_role("heading", name=STEPS[number - 1].title)).to_be_visible()
    visitor.until(lambda: step_number(visitor.params.get("step", "1")) == number)
    visitor.settle()
    at_rest(visitor)


def at_rest(visitor):
    visitor.page.locator(".gp-step [aria-busy=false]").wait_for()


def says(visitor, text):
    expect(visitor.page.locator(PANEL)).to_contain_text(text)


def picture(visitor):
    drawing = visitor.page.locator(DRAWING)
    return drawing.inner_html() if drawing.count() else visitor.layers()


def check_fits(visitor):
    expect(visitor.page.locator(".st-key-lesson")).to_be_in_viewport(ratio=1, timeout=5000)


def check_on_a_phone(visitor, name):
    """No text is under 11 pixels, and nothing runs off the side."""
    page, before, asked = visitor.page, visitor.page.viewport_size, len(visitor.requested)
    page.set_viewport_size({"width": 390, "height": 844})
    if page.locator(DRAWING).count():
        visitor.until(lambda: any("width=3" in url for url in visitor.requested[asked:]))
    at_rest(visitor)
    assert page.evaluate(SMALL_TEXTS) == [], name
    assert page.locator(".gp-step").evaluate("step => step.scrollWidth") <= 390, name
    visitor.screenshot(f"learn-phone-{name}")
    page.set_viewport_size(before)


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
    "problem": [
        (drag, "pickup", 60, 90, "routes checked"),
        (press, "Pruning off", "1,024 of 1,024"),
    ],
    "safety": [
        (drag, "stop", -60, -60, "outside the ellipse: 0 corners"),
        (drag_slider, "Slack", 300, "120 s"),
    ],
    "index": [(drag, "pickup", 60, -150, "Q3 opens"), (press, "Legs (Q1)", "Q1 opens")],
    "bound": [
        (drag_slider, "Bound speed", 300, "more than at 48"),
        (drag_slider, "Bound speed", -300, "Lost: "),
    ],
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


def test_every_step_fits_a_laptop_and_a_phone_and_answers_during_a_drag(visit):
    visitor = visit("/learn")
    visitor.await_colour(GREEN)
    for number, step in enumerate(STEPS[:-1], 1):
        at_step(visitor, number)
        for move, *arguments, reading in MOVES[step.name]:
            at_rest(visitor)
            before, runs = picture(visitor), visitor.runs_finished
            move(visitor, *arguments)
            says(visitor, reading)
            visitor.until(lambda before=before: picture(visitor) != before)
            visitor.page.mouse.up()
            assert visitor.runs_finished == runs
            check_fits(visitor)
        visitor.screenshot(f"learn-{step.name}")
        check_on_a_phone(visitor, step.name)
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
    kept = {"city": "manhattan", "step": "late", "late.vehicle": "19,15", "late.wait": "8.0"}
    visitor.until(lambda: visitor.params == kept)
    reading = visitor.page.locator(PANEL).inner_text()
    visitor.page.reload()
    expect(visitor.page.locator(PANEL)).to_have_text(reading, use_inner_text=True)


def test_a_link_opens_its_step_and_the_visitors_own_choices_are_left_alone(visit):
    own = {"city": "coquimbo", "vehicles": "50", "vehicle": "7"}
    visitor = visit("/learn?step=1.5e9&city=coquimbo&vehicles=50&vehicle=7&problem.pruner=x")
    visitor.sees('There is no step "1.5e9"')
    visitor.sees("In the link, pruner must be one of")
    says(visitor, f"{scenes.SETTINGS.vehicles:,}")
    for _ in range(5):
        visitor.page.keyboard.press("ArrowRight")
    at_step(visitor, 6)
    visitor.click("Idle vehicles", role="link")
    at_step(visitor, 11)
    assert visitor.params == own | {"step": "idle"}
    visitor.open("/learn?step=9")
    at_step(visitor, 11)
    visitor.page.get_by_text("This step in the code").click()
    expect(visitor.page.locator(".gp-code pre")).to_contain_text("def nearest_empty_vehicles(")
    visitor.click("Back")
    at_step(visitor, 10)
    visitor.page.go_back()
    at_step(visitor, 11)


def test_a_projector_gets_the_same_picture_half_as_large_again(visit):
    visitor = visit("/learn?step=4")
    at_rest(visitor)
    label = visitor.page.locator(".gp-labels").get_by_text("Its stop")
    zoom, small = visitor.camera["zoom"], visitor.until(label.bounding_box)
    visitor.page.set_viewport_size({"width": 1920, "height": 1080})
    visitor.until(lambda: 1.45 < 2 ** (visitor.camera["zoom"] - zoom) < 1.6)
    # A label has no box for the instant in which a drawing replaces it.
    visitor.until(lambda: visitor.until(label.bounding_box)["width"] > 1.4 * small["width"])
    check_fits(visitor)


def test_the_quiz_is_marked_by_the_engine_and_leads_to_the_steps_and_into_the_app(visit):
    visitor = visit("/learn?step=quiz")
    marks = ["Right. Pruned", "Not so. Kept for", "Right. Pruned", "Not so. Kept for", "Right"]
    for number, mark in enumerate(marks, 1):
        press(visitor, "Pruned")
        says(visitor, mark)
        check_fits(visitor)
        visitor.screenshot(f"learn-quiz-{number}")
        press(visitor, "Next question" if number < len(marks) else "See the recap")
    says(visitor, "3 of 5")
    check_fits(visitor)
    check_on_a_phone(visitor, "recap")
    visitor.go_to("step 5: The new rider's limits")
    at_step(visitor, 5)
    visitor.page.go_back()
    says(visitor, "3 of 5")
    visitor.page.reload()
    says(visitor, "3 of 5")
    press(visitor, "5")
    reason = visitor.page.locator(f"{PANEL} .gp-good").inner_text().removeprefix("Right. ")
    at_rest(visitor)
    expect(visitor.page.locator(PANEL).get_by_role("link", name="Sandbox")).to_be_visible()
    drag(visitor, "pickup", 80, -80)
    says(visitor, "As you have moved it")
    visitor.page.mouse.up()
    for title in ("Explore", "Debug"):
        if title == "Debug":
            visitor.go_to("Learn")
            at_step(visitor, len(STEPS))
        visitor.page.locator(PANEL).get_by_role("link", name=title).click()
        expect(visitor.page.locator(PANEL)).to_have_count(0)
        visitor.sees(f"Vehicle {visitor.params['vehicle']}. {reason}")


def test_on_a_phone_the_verdict_is_in_view_during_a_drag(visit):
    visitor = visit("/learn?step=late", size=(390, 664))
    at_rest(visitor)
    drag(visitor, "vehicle", -30, 30)
    expect(visitor.page.locator(PANEL).get_by_text("Late by road")).to_be_in_viewport(ratio=1)
    visitor.screenshot("learn-phone-drag")


def test_a_teacher_takes_a_worksheet_and_its_key(visit):
    visitor = visit("/learn?step=late&sheet=7")
    visitor.page.get_by_role("button", name="Worksheet").click()
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Answers as PDF").click()
    (page,) = pypdf.PdfReader(download.value.path()).pages
    assert "Answers to sheet 7" in page.extract_text()
    assert page["/Annots"][0].get_object()["/A"]["/URI"].startswith(f"{visitor.base_url}/sandbox?")
