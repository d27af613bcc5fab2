import gc
import threading
import weakref
from dataclasses import replace

import numpy as np
import pytest

from geoprune import Settings
from geoprune.simulation.dispatch import Simulation
from geoprune.ui.state import runs
from geoprune.ui.state.choices import CHOICES, PRESETS
from geoprune.ui.state.moment import moment_of
from geoprune.ui.state.place import Place
from geoprune.ui.state.url import NAMES, from_params, to_params
from geoprune.ui.state.visit import Visit, WhatIf
from tests.towns import random_scenario


@pytest.mark.parametrize(
    "settings", [*PRESETS.values(), Settings(start="2014-12-21 18:00", seed=7)]
)
def test_a_link_holds_the_whole_visit(settings):
    what_if = WhatIf(300.1, 0.25, 2, ("a", "b"))
    visit = Visit(
        settings=settings, index="rtree", place=Place("7"), vehicle_id="A", what_if=what_if
    )
    assert from_params(to_params(visit), Visit()) == (visit, [])


@pytest.mark.parametrize("text", ["", "nan", "inf", "-1", "1e999", "9" * 30, "x", "\0"])
@pytest.mark.parametrize(
    "name", sorted(NAMES - {"request", "vehicle", "if_from", "if_to", "start", "upload"})
)
def test_a_mangled_value_is_noted_and_changes_nothing(name, text):
    visit, notes = from_params({name: text}, Visit())
    assert (visit, len(notes)) == (Visit(), 1)


@pytest.mark.parametrize("choice", CHOICES, ids=lambda choice: choice.field)
def test_every_step_of_a_slider_is_a_valid_setting_and_link(choice):
    for step in choice.steps:
        visit = Visit()
        visit.change(**{choice.field: step})
        assert from_params(to_params(visit), Visit()) == (visit, [])


def test_a_setting_that_moves_the_requests_keeps_the_clock():
    visit = Visit(settings=Settings(vehicles=50, requests=500), place=Place(time_ms=100_200))
    assert moment_of(visit, visit.live_run()).number == 200
    visit.change(rate=1)
    moment = moment_of(visit, visit.live_run())
    assert (moment.number, moment.time_ms, moment.notes) == (100, 100_200, ())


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
        winner = moment_of(visit, visit.live_run()).explanation.winner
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
