import gc
import threading
import weakref
from dataclasses import replace

import numpy as np
import pytest

import geoprune
from geoprune import InputError, Settings
from geoprune.settings import OPTIONS
from geoprune.simulation.dispatch import Simulation
from geoprune.snapshots import pack, smallest, snapshot_at
from geoprune.ui.state import kept, parameters, runs, snapshots, sources, url
from geoprune.ui.state.bookmark import Bookmark
from geoprune.ui.state.choices import PRESETS
from geoprune.ui.state.run_at_clock import run_at_clock
from geoprune.ui.state.shown_request import shown_request_of
from geoprune.ui.state.url import NAMES, from_params, to_params
from geoprune.ui.state.visit import Visit, WhatIf
from tests.towns import random_scenario


@pytest.mark.parametrize(
    "settings", [*PRESETS.values(), Settings(start="2014-12-21 18:00", seed=7)]
)
def test_a_link_holds_the_whole_visit(settings):
    what_if = WhatIf(300.1, 0.25, 2, ("a", "b"))
    visit = Visit(
        settings=settings, index="rtree", bookmark=Bookmark("7"), vehicle_id="A", what_if=what_if
    )
    assert from_params(to_params(visit), Visit()) == (visit, [])


@pytest.mark.parametrize("text", ["", "nan", "inf", "-1", "1e999", "9" * 30, "x", "\0"])
@pytest.mark.parametrize(
    "name", sorted(NAMES - {"request", "vehicle", "if_from", "if_to", "start", "upload"})
)
def test_a_mangled_value_is_noted_and_changes_nothing(name, text):
    visit, notes = from_params({name: text}, Visit())
    assert (visit, len(notes)) == (Visit(), 1)


@pytest.mark.parametrize("field", [field for field, option in OPTIONS.items() if option.steps])
def test_every_step_of_a_slider_is_a_valid_setting_and_link(field):
    for step in OPTIONS[field].steps:
        visit = Visit()
        visit.change(**{field: step})
        assert from_params(to_params(visit), Visit()) == (visit, [])


def test_a_setting_that_moves_the_requests_keeps_the_clock():
    visit = Visit(settings=Settings(vehicles=50, requests=500), bookmark=Bookmark(time_ms=100_200))
    assert run_at_clock(visit, visit.live_run()).number == 200
    visit.change(rate=1)
    run_at = run_at_clock(visit, visit.live_run())
    assert (run_at.number, run_at.time_ms, run_at.notes) == (100, 100_200, ())


def test_equal_settings_share_one_run_but_equal_uploads_do_not():
    store, city = runs.RunStore(), random_scenario(1).city
    live = store.simulated(city, Settings(), "grid")
    assert store.simulated(city, Settings(), "grid") is live
    assert store.simulated(replace(city), Settings(), "grid") is not live


def test_old_runs_are_let_go(monkeypatch):
    monkeypatch.setattr(runs, "MAX_RUNS", 3)
    store, city = runs.RunStore(), random_scenario(1).city
    made = []
    for wait_s in range(8):
        made.append(weakref.ref(store.simulated(city, Settings(max_wait_s=wait_s), "grid").whole()))
    for thread in threading.enumerate():
        if thread.name == "runs":
            thread.join()
    gc.collect()
    assert [run() is not None for run in made] == [False] * 5 + [True] * 3


def test_a_moment_never_simulates_again(monkeypatch):
    visit = Visit(settings=Settings(vehicles=50, requests=400))
    live = visit.live_run()
    whole = live.whole()
    monkeypatch.delattr(Simulation, "advance")
    for number in (399, 0, 200):
        visit.go_to_request(live.scenario, number)
        winner = run_at_clock(visit, visit.live_run()).explanation.winner
        assert whole.decisions["vehicle"][number] == (-1 if winner is None else winner)


def test_a_quick_run_is_simulated_only_as_far_as_someone_needs(monkeypatch):
    monkeypatch.setattr(runs, "CATCH_UP_S", 1e9)
    store, visit = runs.RunStore(), Visit(settings=Settings(vehicles=50, objective="wait"))
    live = store.simulated(visit.city, visit.settings, visit.index)
    assert not live.is_growing and store._worker is None and live.share_done < 1
    assert len(live.whole()) == live.total


def test_a_slow_run_is_simulated_ahead_with_nobody_waiting(monkeypatch):
    monkeypatch.setattr(runs, "CATCH_UP_S", 0)
    monkeypatch.setattr(runs, "_PACE_SHOWS_AFTER_S", 1e-9)
    store, visit = runs.RunStore(), Visit(settings=Settings(vehicles=50, requests=400))
    live = store.simulated(visit.city, visit.settings, visit.index)
    if worker := store._worker:
        worker.join()
    assert live.share_done == 1 and not live.is_growing


def test_the_first_requests_are_ready_before_the_rest():
    scenario = random_scenario(1)
    live = runs.LiveRun(scenario, Simulation(scenario))
    part = live.covering(3)
    assert 3 <= len(part) < live.total and live.share_done < 1
    assert np.array_equal(live.whole().log, Simulation(scenario).finish().log)


@pytest.mark.parametrize(
    ("parameter", "value", "bad"),
    [
        (parameters.choice("one", ["a", "b c"]), "b c", "c"),
        (parameters.choices("some", "abc", "a"), (), "a,d"),
        (parameters.choices("some", "abc", "a"), ("c", "a"), "d"),
        (parameters.number("share", 0, 1, 0.5), 0.1, "nan"),
        (parameters.whole("count", 0, 9, None), 0, "1.5"),
        (parameters.switch("on", True), False, "2"),
        (parameters.text("words", longest=4), "a&=b", "abcde"),
    ],
)
def test_a_pages_own_parameter_reads_what_it_writes_and_refuses_the_rest(parameter, value, bad):
    assert parameter.read(parameter.params(value)) == value
    assert (parameter.read({}), parameter.params(parameter.default)) == (parameter.default, {})
    with pytest.raises(InputError, match=parameter.name):
        parameter.read({parameter.name: bad})


def test_a_page_cannot_take_a_shared_name_for_its_own():
    with pytest.raises(ValueError, match="vehicles"):
        parameters.text("vehicles")


def test_what_is_kept_is_one_browsers_and_goes_when_it_is_old_or_too_much(monkeypatch):
    class Large:
        size_bytes = 0.6 * kept.MAX_BYTES

    store = kept.KeptStore()
    small, large = store.get("one", "small", list), store.get("one", "large", Large)
    assert store.get("one", "large", Large) is large
    assert store.get("other", "large", Large) is not large
    assert store.get("one", "small", list) is small
    assert store.get("one", "large", Large) is not large
    monkeypatch.setattr(kept, "KEPT_FOR_S", -1)
    store.tidy()
    assert store.get("one", "small", list) is not small


def test_a_lost_upload_keeps_the_links_settings_and_says_so():
    link = {"city": "own", "upload": "gone", "vehicles": "7", "max_wait": "600", "request": "x"}
    visit, (note,) = from_params(link, Visit())
    assert visit == Visit(settings=Settings(vehicles=7, max_wait_s=600))
    assert note.endswith("Showing Manhattan instead, with the link's settings.")


def test_a_city_brings_its_own_settings_and_a_link_outranks_them():
    own = Settings(vehicles=7, speed_kph=33.5, strict_detour=True)
    visit = Visit(settings=Settings(capacity=9))
    visit.use_own_city(replace(random_scenario(1).city, settings=own.to_dict()))
    assert visit.settings == own
    linked, notes = from_params(to_params(visit) | {"vehicles": "400"}, visit)
    assert (linked.settings, notes) == (replace(own, vehicles=400), [])
    assert from_params(to_params(linked), visit) == (linked, [])


def test_a_clock_in_a_link_outranks_the_request_and_becomes_a_place():
    visit, notes = from_params({"requests": "500", "request": "3", "clock": "0:01:40"}, Visit())
    visit.settle(live := visit.live_run())
    assert (run_at_clock(visit, live).time_ms, notes) == (100_000, [])
    assert "clock" not in to_params(visit)


def test_the_operators_pruner_is_the_usual_one_and_a_link_imports_no_other(monkeypatch):
    class Nobody(geoprune.Pruner):
        def candidates(self, request):
            return []

    monkeypatch.setattr(sources, "_pruner", [Nobody])
    small = {"vehicles": "20", "requests": "10"}
    assert url.read_strictly(small).live_run().whole().outcomes.totals().served == 0
    ours = url.read_strictly(small | {"pruner": "geoprune"})
    assert ours.live_run().whole().outcomes.totals().served > 0
    assert to_params(ours)["pruner"] == "geoprune"
    with pytest.raises(InputError, match="pruner"):
        url.read_strictly({"pruner": "geoprune:GeoPrune"})


@pytest.mark.parametrize("batch_s", [0, 10])
def test_a_snapshot_in_a_link_is_the_visits_one_decision(batch_s):
    run = geoprune.run(geoprune.load_city(), Settings(vehicles=30, requests=100, batch_s=batch_s))
    request_id = run.scenario.request_id(int(np.flatnonzero(run.decisions["vehicle"] >= 0)[-9]))
    report = geoprune.explain(run, request_id)
    text = pack(smallest(snapshot_at(run, request_id)))
    visit = url.read_strictly({"snapshot": text, "vehicle": str(report.winner), "request": "x"})
    shown_request = shown_request_of(run_at_clock(visit, visit.live_run()), visit.what_if)
    assert (shown_request.run_at.request_id, shown_request.notes) == (str(request_id), ())
    assert shown_request.explanation.winner == shown_request.run_at.vehicle is not None
    assert "snapshot" in url.link("debug", visit)
    assert url.link("results", visit) == "results?city=manhattan"
    fallen, (note,) = from_params({"snapshot": text[:-9], "vehicle": "A"}, Visit())
    assert fallen == Visit() and "damaged" in note


def test_a_snapshot_in_a_private_city_stays_with_its_browser():
    visit = Visit(browser="a" * 32)
    visit.use_own_city(random_scenario(1).city)
    run = visit.live_run().whole()
    visit.open_snapshot(snapshot := snapshot_at(run, run.scenario.request_id(0)))
    assert not snapshots.is_shareable(visit.snapshot)
    assert visit.live_run().snapshot is snapshot
    with pytest.raises(InputError, match="another browser"):
        url.read_strictly({"snapshot": visit.snapshot}, browser="b" * 32)
