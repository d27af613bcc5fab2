"""The Explore page: a map to step through, with the request's story beside it."""

import streamlit as st

from geoprune import wording
from geoprune.explanation.reasons import Stage
from geoprune.ui.explore import playback
from geoprune.ui.explore.funnel import funnel
from geoprune.ui.explore.time_controls import USUAL_SPEED, time_controls
from geoprune.ui.frame import guarded
from geoprune.ui.map.ground import ground_layers
from geoprune.ui.map.request_layers import request_camera
from geoprune.ui.map.scene import Scene, build_scene
from geoprune.ui.map.vehicle_layers import roles_at
from geoprune.ui.map.view import held_camera, refit, show_map
from geoprune.ui.request_text import outcome_html, request_facts, request_title, verdict_html
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.state.moment import Moment, moment_of
from geoprune.ui.state.session import current_visit
from geoprune.ui.stepping import choose_clicked
from geoprune.ui.text import figures, paragraph, progress_bar

_MAP = "tall_explore_map"


def explore_page() -> None:
    settings_bar()
    playing = playback.is_playing()
    st.fragment(_explorer, run_every=playback.FRAME_S if playing else None)(playing)


def _explorer(has_timer: bool) -> None:
    if playback.is_playing() != has_timer:
        st.rerun()  # Only a whole rerun starts or stops the timer.
    with guarded():
        visit = current_visit()
        with progress_bar() as progress:
            live = visit.live_run(progress)
            moment = moment_of(visit, live, progress)
            playing = None
            if has_timer:
                speed = st.session_state.get("speed", USUAL_SPEED)
                playing = playback.tick(visit, live.scenario, speed)
                moment = moment_of(visit, live, progress)
        map_side, panel = st.columns([2.6, 1], gap="medium")
        with panel:
            stage, boxes, kept_ellipses, basemap = _panel(moment)
        with map_side:
            time_controls(moment)
            scene = _scene(moment, stage, playing, boxes=boxes, kept_ellipses=kept_ellipses)
            _map(moment, scene, basemap=basemap)


def _panel(moment: Moment) -> tuple[Stage, bool, bool, bool]:
    explanation = moment.explanation
    facts = request_facts(explanation)
    if moment.since_request_ms:
        facts += f" Decided {wording.duration(moment.since_request_ms)} ago."
    story = [paragraph(note, "warning") for note in moment.notes]
    story += [paragraph(request_title(explanation), "heading"), paragraph(facts, "quiet")]
    st.html("".join([*story, outcome_html(explanation)]))
    stage = funnel(explanation)
    hint = paragraph("Click any vehicle to see its stops, its ellipses and its verdict.", "quiet")
    st.html(hint if moment.vehicle is None else verdict_html(explanation, moment.vehicle))
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Debug this request"):
            st.switch_page("pages/debug.py")
        st.button("Refit view", on_click=refit, args=(_MAP,))
        if moment.vehicle is not None:
            st.button("Unselect", on_click=setattr, args=(current_visit(), "vehicle_id", None))
    st.html(_run_so_far(moment))
    with st.container(horizontal=True, gap="xsmall", key="switches"):
        boxes = st.toggle("Boxes", key="boxes", persist_state="session")
        ellipses = st.toggle("All kept ellipses", key="kept_ellipses", persist_state="session")
        basemap = st.toggle("Online basemap", key="basemap", persist_state="session")
    return stage, boxes, ellipses, basemap


def _run_so_far(moment: Moment) -> str:
    totals = moment.run.outcomes.totals(moment.number + 1, moment.time_ms)
    wait_s, pruned = totals.mean_wait_s, totals.pruned_share
    return paragraph(
        f"The run so far: {wording.count(totals.requests, 'request')}", "quiet"
    ) + figures(
        {
            "served": f"{totals.served:,}",
            "shared": f"{totals.shared:,}",
            "mean wait": "–" if wait_s is None else f"{wait_s:.0f} s",
            "of busy pruned": "–" if pruned is None else f"{pruned:.1%}",
        }
    )


def _scene(
    moment: Moment,
    stage: Stage,
    playing: playback.Playback | None,
    *,
    boxes: bool,
    kept_ellipses: bool,
) -> Scene:
    explanation, vehicle, after, moving = moment.explanation, moment.vehicle, None, None
    if playing is not None:
        playing.tracks.update(moment.run, playing.since_ms, moment.time_ms)
        moving = playing.tracks.moving()
    elif vehicle is None:
        vehicle = explanation.winner
    if explanation.match and vehicle == explanation.winner and moment.since_request_ms == 0:
        after = explanation.schedule_after(explanation.match)
    scene = build_scene(
        explanation,
        fleet=moment.fleet,
        stage=stage,
        vehicle=vehicle,
        after=after,
        boxes=boxes,
        kept_ellipses=kept_ellipses,
        moving=moving,
    )
    if playing is not None:
        glide_ms = round(playback.FRAME_S * 1100)
        scene.layers += playing.tracks.layers(explanation, roles_at(explanation, stage), glide_ms)
    return scene


def _map(moment: Moment, scene: Scene, *, basemap: bool) -> None:
    city = moment.scenario.city
    show_map(
        ground_layers(city) + scene.layers,
        held_camera(
            _MAP, city, lambda: request_camera(moment.explanation, 860, 470, moment.vehicle)
        ),
        key=_MAP,
        on_click=choose_clicked,
        basemap=basemap,
        alt="Map of the request and the fleet",
    )
    st.html(scene.legend + paragraph(" ".join([*scene.notes, city.credit]), "small"))
