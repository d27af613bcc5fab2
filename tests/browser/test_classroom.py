import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geoprune
from tests.browser.classroom import Student, attend
from tests.browser.driver import serve

ROOT = Path(__file__).parents[2]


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


def test_a_step_is_answered_while_a_slow_run_is_being_simulated(tmp_path):
    def open_slow_run():
        with Student(server.url, "vehicles=100&time=1") as student:
            return student.page_text

    pruner, env = "tests.browser.held_pruner:Held", {"GATE": str(tmp_path)}
    with ThreadPoolExecutor() as pool, serve("--pruner", pruner, env=env, cwd=ROOT) as server:
        slow = pool.submit(open_slow_run)
        while not (slow.done() or (tmp_path / "reached").exists()):
            time.sleep(0.02)
        with Student(server.url, "requests=600&vehicles=100&pruner=geoprune") as light:
            before = light.request_id
            light.step()
            assert light.request_id != before and not slow.done()
        (tmp_path / "open").touch()
        assert "Simulating the rest" in slow.result() and f"pruned by {pruner}" in slow.result()
