"""A sheet can be answered from its own words and pictures, and its key is what the engine says."""

import io
import re
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import pypdf
import pytest
import shapely

import geoprune
from geoprune import town
from geoprune.geometry import via_m
from geoprune.lessons.town import points_m
from geoprune.lessons.worksheet import TOPICS, key_pdf, questions_for, sheet_pdf
from geoprune.snapshots import unpack


@pytest.fixture(scope="module", params=range(4))
def sheet(request):
    return questions_for(request.param)


def numbers(words, unit):
    return [float(found) for found in re.findall(rf"([\d.]+) {unit}\b", words)]


def blocks(*nodes):
    corners = [town.corner_of(node) for node in nodes]
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(corners))


def test_the_survivors_are_those_that_the_printed_rule_gives(sheet):
    found, survivors = sheet[0].snapshot.explanation(), []

    def holds(shape, node):
        assert shapely.LineString(shape.outline()).distance(shapely.Point(points_m(node))) > 250
        return via_m(shape, *points_m(node)) <= shape.major_m

    for at, vehicle in enumerate(sheet[0].snapshot.vehicles):
        (ellipse,), stop = found.detour_ellipses(at), vehicle.stops[0].node
        pickup, dropoff = (holds(ellipse, end) for end in sheet[0].snapshot.request[:2])
        appended = holds(found.request_ellipse, stop)
        if holds(found.waiting_circle, stop) or (pickup and (dropoff or appended)):
            survivors.append(vehicle.vehicle_id)
    assert len(survivors) == 2 and sheet[0].answer == " and ".join(survivors)


def test_the_slack_follows_from_the_table(sheet):
    spare = [numbers(due, "min")[0] - numbers(at, "min")[0] for _, at, due, _ in sheet[1].table[1:]]
    assert numbers(sheet[1].answer, "min") == [min(spare[at:]) for at in range(4)] != spare


def test_the_axes_follow_from_the_words(sheet):
    axis, ways = sum(numbers(sheet[2].text, "min")) / 2, sum(numbers(sheet[2].text, "km"))
    assert sheet[2].answer == f"{axis:g} km; the pickup is {'inside' if ways < axis else 'outside'}"
    assert abs(ways - axis) >= 0.5
    direct, wait = numbers(sheet[3].text, "min")
    ratio = float(re.search(r"ratio is ([\d.]+):", sheet[3].text)[1])
    due = wait + (1 + ratio) * direct
    assert numbers(sheet[3].answer, "km") == pytest.approx([wait / 2, due / 2])


def test_the_lateness_follows_from_the_words(sheet):
    (wait, busy), (apart,) = numbers(sheet[4].text, "min"), numbers(sheet[4].text, "km")
    assert sheet[4].answer == f"No: {busy + 2 * apart - wait:g} min late"
    assert geoprune.explain(sheet[4].snapshot).vehicle("A")["reason"] == "late_in_straight_line"


def test_the_winner_follows_from_counting_blocks(sheet):
    snapshot = sheet[5].snapshot
    idle, busy = sorted(snapshot.vehicles, key=lambda vehicle: len(vehicle.stops))
    ends, stop = snapshot.request[:2], busy.stops[0].node
    added = blocks(busy.node, *ends, stop) - blocks(busy.node, stop), blocks(idle.node, *ends)
    assert numbers(sheet[5].answer, "min") == [count / 2 for count in added]
    assert sheet[5].answer[0] == busy.vehicle_id == geoprune.explain(snapshot).winner


def test_the_numbers_are_round(sheet):
    words = " ".join(f"{one.text} {one.answer} {one.table}" for one in sheet)
    assert all(value % 0.5 == 0 for value in numbers(words, "min"))
    assert all(value % 0.25 == 0 for value in numbers(words, "km"))


def test_a_seed_gives_the_same_sheet_again_and_another_the_same_topics():
    first, other = questions_for(1), questions_for(2)
    assert sheet_pdf(first[:2], 1) == sheet_pdf(questions_for(1, 2), 1)
    assert [one.title for one in first] == [one.title for one in other]
    assert all(
        a.snapshot.vehicles != b.snapshot.vehicles for a, b in zip(first, other, strict=True)
    )
    (page,) = pypdf.PdfReader(io.BytesIO(key_pdf(first, 1, "https://school.test/app/"))).pages
    links = [urlsplit(note.get_object()["/A"]["/URI"]) for note in page["/Annots"]]
    assert {link.path for link in links} == {"/app/sandbox"}
    assert [unpack(parse_qs(link.query)["snapshot"][0]).vehicles for link in links] == [
        one.snapshot.vehicles for one in first
    ]


def test_the_command_writes_a_sheet_without_its_answers(geoprune_command, tmp_path):
    assert geoprune_command("worksheet", "--questions", 8, "--out", tmp_path).code == 0
    assert geoprune_command("worksheet", "--seed", 3, "--out", tmp_path).code == 0
    names = {f"question-{number + 1}.json" for number in range(len(TOPICS))}
    assert {path.name for path in tmp_path.iterdir()} == names | {"worksheet.pdf", "answers.pdf"}
    sheet, key = (
        "".join("".join(page.extract_text() for page in pypdf.PdfReader(file).pages).split())
        for file in (tmp_path / "worksheet.pdf", tmp_path / "answers.pdf")
    )
    for question in questions_for(3):
        answer = "".join(question.answer.split())
        assert "".join(question.text.split()) in sheet
        assert answer in key and (answer not in sheet or answer == "CandD")
    winner = geoprune_command("explain", tmp_path / "question-6.json", "--json").json["winner"]
    assert f"{winner}wins" in key


@pytest.mark.parametrize("option", [("--questions", 0), ("--questions", 31), ("--app-url", "x")])
def test_a_bad_option_is_refused_by_name(geoprune_command, tmp_path, option):
    result = geoprune_command("worksheet", *option, "--out", tmp_path / "new")
    assert result.code == 2 and option[0] in result.err and not (tmp_path / "new").exists()
