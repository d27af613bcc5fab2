from collections import defaultdict

import geoprune
from tests.browser.classroom import Student, attend


def test_twenty_visitors_each_see_their_own_run(server):
    fleets = [100] * 10 + list(range(101, 111))
    queries = [f"requests=600&vehicles={n}&time={100 + 5 * i}" for i, n in enumerate(fleets)]
    seen = defaultdict(list)

    def watch(student):
        seen[student].append((student.request_id, student.text))

    students = attend(server.url, queries, steps=4, watch=watch)
    city = geoprune.load_city()
    for i, (student, vehicles) in enumerate(zip(students, fleets, strict=True)):
        run = geoprune.run(city, geoprune.Settings(vehicles=vehicles, requests=600))
        expected = run.scenario.request_ids[200 + 10 * i :][:4].astype(str).tolist()
        assert [request_id for request_id, _ in seen[student]] == expected
        for request_id, text in seen[student]:
            assert geoprune.explain(run, request_id).outcome in text
    assert "Traceback" not in server.log()


def test_a_step_is_answered_while_the_largest_run_is_being_simulated(server):
    heavy = "vehicles=131072&capacity=20&max_wait=1200&detour=2&rate=10&index=rtree&time=1"
    with Student(server.url, "requests=600&vehicles=100") as light:
        with Student(server.url, heavy) as greedy:
            before = light.request_id
            light.step()
            assert light.request_id != before
        assert "Simulating the rest" in greedy.page_text
