"""A timeline as SVG: a band for each plan, with a bar from each stop to its deadline below it."""

from itertools import pairwise
from typing import NamedTuple

from geoprune.picture.palette import FAULT, GREY, INK, REQUEST, SLACK, Colour
from geoprune.picture.svg.elements import (
    bar,
    circle,
    element,
    halo,
    line,
    moved,
    rect,
    text,
    tooltip,
)
from geoprune.picture.svg.fonts import shortened, text_width
from geoprune.picture.svg.theme import Theme
from geoprune.picture.timeline.plans import Plan, TimedStop, Timeline
from geoprune.wording import count, duration

_ROWS = "before", "after"
_TITLE_PX, _WORDS_PX, _KEY_PX = 12.5, 11.5, 11
_MARK_PX, _MARK_GAP_PX = 7, 14.5
_MARGIN_PX = 9
_ROOMY_UP_TO = 4
"""Stops in the present plan. A longer one is packed closer, to stay in view beside the map."""
_LEAST_OVERRUN_PX = 3
_MOST_LATE_NAMED, _MOST_BARS = 2, 10
_TICKS_S = 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200
_TICK_GAP_PX = 58


class _Words(NamedTuple):
    text: str
    x: float
    anchor: str | None
    left: float
    right: float
    below_px: float = 0
    """How far under its bar it is, if there is no room beside."""


def draw_timeline(timeline: Timeline, width_px: float, theme: Theme) -> tuple[str, int]:
    """Its markup, and how high that is."""
    sheet = _Sheet(timeline, width_px, theme)
    rows = [sheet.row(plan, name) for plan, name in zip(timeline.plans, _ROWS, strict=False)]
    axis = sheet.axis()
    rest = sheet.key() + sheet.cost_bars()
    return axis + "".join(rows) + rest, round(sheet.y)


class _Sheet:
    """Draws from the top down. `y` is how far it has come."""

    def __init__(self, timeline: Timeline, width_px: float, theme: Theme) -> None:
        self.timeline, self.width, self.theme, self.y = timeline, width_px, theme, 1.0
        stops = [stop for plan in timeline.plans for stop in plan.stops]
        last_ms = max([timeline.now_ms, *(stop.departure_ms for stop in stops)])
        # A deadline that is far off would squeeze all that happens into a corner.
        furthest_ms = last_ms + max(last_ms - timeline.now_ms, 120_000)
        due_ms = max([timeline.now_ms + 10_000, *(stop.due_ms for stop in stops)])
        self.end_ms = max(last_ms, min(due_ms, furthest_ms))
        self._px_a_ms = (width_px - 2 * _MARGIN_PX) / (self.end_ms - timeline.now_ms)
        riders = max(1, *(max(plan.loads) for plan in timeline.plans))
        self._px_a_rider = min(4.0, 14 / riders)
        is_roomy = len(timeline.plans[0].stops) <= _ROOMY_UP_TO
        self._lane_px, self._bare_lane_px, self._gap_px = (17, 9, 10) if is_roomy else (14, 6, 5)
        self._grid_spans: list[tuple[float, float]] = []

    def x(self, time_ms: float) -> float:
        now_ms = self.timeline.now_ms
        return _MARGIN_PX + (min(max(time_ms, now_ms), self.end_ms) - now_ms) * self._px_a_ms

    def row(self, plan: Plan, name: str) -> str:
        heading = self._heading(plan)
        top, band_y = self.y, self.y + 9
        self.y += 20
        if plan.stops:
            body = self._band(plan, band_y) + self._stops(plan, band_y)
        else:
            body = self._say(_MARGIN_PX + 6, band_y, plan.without_stops, GREY)
        self._grid_spans.append((top, self.y))
        self.y += self._gap_px
        return element("g", heading + body, data_row=name)

    def axis(self) -> str:
        timeline, grey, y = self.timeline, self.theme.paint(GREY), self.y - self._gap_px + 2
        least_ms = _TICK_GAP_PX / self._px_a_ms
        step_ms = next((s * 1000 for s in _TICKS_S if s * 1000 >= least_ms), round(least_ms))
        first_ms = timeline.now_ms - (timeline.now_ms + timeline.day_offset_ms) % step_ms + step_ms
        parts = [line(_MARGIN_PX, y, self.width - _MARGIN_PX, y, grey, opacity=0.6)]
        free_from = text_width("now", _WORDS_PX) + 6
        parts.append(self._say(1, y + 10, "now", GREY))
        for time_ms in [timeline.now_ms, *range(first_ms, self.end_ms + 1, step_ms)]:
            x, words = self.x(time_ms), timeline.clock(time_ms).split()[0]
            words = words if step_ms % 60_000 else words.removesuffix(":00")
            parts += [line(x, a, x, b, grey, opacity=0.22) for a, b in self._grid_spans]
            parts.append(line(x, y, x, y + 3, grey))
            half = text_width(words, _WORDS_PX) / 2
            if free_from < x - half and x + half < self.width:
                parts.append(self._say(x, y + 10, words, GREY, "middle"))
        self.y = y + 20
        return element("g", "".join(parts), data_part="clock")

    def key(self) -> str:
        """What the thin bars mean, for those kinds that are drawn."""
        theme, x, y = self.theme, 0.0, self.y + 6
        stops = [stop for plan in self.timeline.plans for stop in plan.stops]
        kinds = [("time to spare", self._slack(0, 14, 0) + self._deadline(14, 0))]
        if any(stop.was_ms < min(stop.arrival_ms, stop.due_ms) for stop in stops):
            kinds.append(("used up", self._used(0, 14, 0)))
        wedge = element(
            "path", d="M0 -1h7v-3h7v8h-7v-3h-7z", fill=theme.paint(self.timeline.colour)
        )
        parts = []
        for words, sample in [*kinds, ("more riders", wedge)]:
            parts.append(moved(sample + text(18, 0, words, _KEY_PX, fill=theme.words(GREY)), x, y))
            x += 26 + text_width(words, _KEY_PX)
        self.y += 15
        return element("g", "".join(parts), data_part="key")

    def cost_bars(self) -> str:
        """On one scale, from zero. What the dearer one costs more is drawn darker."""
        timeline, theme = self.timeline, self.theme
        if not timeline.costs:
            return ""
        parts = [self._title(timeline.cost_title, self.y + 11)]
        self.y += 19
        room = 0.33 * self.width
        names = [shortened(f"Vehicle {c.vehicle_id}", room, _WORDS_PX) for c in timeline.costs]
        left = max(text_width(name, _WORDS_PX) for name in names) + 5
        right = self.width - max(text_width(c.text, _WORDS_PX) for c in timeline.costs) - 6
        amounts = [cost.amount for cost in timeline.costs]
        low, high = min(0, *amounts), max(0, *amounts)
        px_a_unit = max(right - left, 20) / (high - low or 1)
        zero, least = left - low * px_a_unit, left + (min(amounts) - low) * px_a_unit
        for name, cost in zip(names, timeline.costs, strict=True):
            y, fill = self.y + 7, theme.paint(cost.colour)
            end = left + (cost.amount - low) * px_a_unit
            shapes = [
                self._say(0, y, name, cost.colour),
                bar(zero, end, y, 9, fill, opacity=0.55, data_part="cost"),
                bar(least, end, y, 9, fill) if end > least else "",
                line(zero, y - 7, zero, y + 7, theme.ink, opacity=0.6),
                self._say(max(end, zero) + 5, y, cost.text, INK),
            ]
            parts.append(element("g", "".join(shapes), data_cost_of=cost.vehicle_id))
            self.y += 15
        self.y += 1
        return element("g", "".join(parts), data_part="costs")

    def _heading(self, plan: Plan) -> str:
        most, capacity = max(plan.loads), self.timeline.capacity
        is_over = most > capacity
        seats = f"up to {most} of {count(capacity, 'seat')}" if most else count(capacity, "seat")
        if is_over:
            seats = f"{count(most, 'rider')}, {count(capacity, 'seat')}"
        room = self.width - text_width(seats, _WORDS_PX) - 6
        y, self.y = self.y + 7, self.y + 17
        title = self._title(shortened(plan.title, room, _TITLE_PX, bold=True), y)
        return title + self._say(self.width, y, seats, FAULT if is_over else GREY, "end")

    def _band(self, plan: Plan, y: float) -> str:
        """As thick as the riders on board. It is paler while the vehicle stands at a stop."""
        timeline, parts = self.timeline, []
        halts = [(timeline.now_ms,) * 2, *((it.arrival_ms, it.departure_ms) for it in plan.stops)]
        for ((from_ms, leaves_ms), (to_ms, _)), riders in zip(
            pairwise(halts), plan.loads, strict=False
        ):
            fill = self.theme.paint(FAULT if riders > timeline.capacity else timeline.colour)
            height = 1.5 + riders * self._px_a_rider
            left, middle, right = self.x(from_ms), self.x(min(leaves_ms, to_ms)), self.x(to_ms)
            shapes = bar(left, middle, y, height, fill, opacity=0.4) if middle > left else ""
            shapes += bar(middle, right, y, height, fill, opacity=0.85)
            tip = tooltip(f"{count(riders, 'rider')} on board")
            parts.append(element("g", tip + shapes, data_onboard=riders))
        return "".join(parts)

    def _stops(self, plan: Plan, band_y: float) -> str:
        """A stop is two groups, its mark and its bar, which a stem joins."""
        stops, named = plan.stops, _worth_naming(plan)
        tightest = sorted(stops, key=lambda stop: (not stop.is_new, stop.spare_ms))[:_MOST_BARS]
        words = {s: self._words(s) if s in named else None for s in stops if s in tightest}
        lane_ys, xs = self._lanes(words), [self.x(stop.arrival_ms) for stop in stops]
        is_crowded = len(stops) * _MARK_GAP_PX > self.width - _MARK_PX
        stems, marks = [], []
        for stop, x, mark_x in zip(stops, xs, xs if is_crowded else self._spread(xs), strict=True):
            colour = REQUEST if stop.is_new else self.timeline.colour
            paint = self.theme.paint(colour)
            mark = self._mark(stop, mark_x, band_y, colour)
            if is_crowded and not stop.is_new:
                mark = circle(x, band_y, 2.2, fill=paint, stroke=self.theme.paper)
            marks.append(self._named(stop, mark))
            if stop in lane_ys:
                way = f"M{mark_x:.1f} {band_y:.1f}L{x:.1f} {band_y + 9:.1f}V{lane_ys[stop]:.1f}"
                stems.append(element("path", d=way, stroke=paint))
        bars = [self._named(s, self._bar_with(words[s], s, y)) for s, y in lane_ys.items()]
        return element("g", "".join(stems), fill="none", opacity=0.6) + "".join(marks + bars)

    def _lanes(self, words: dict[TimedStop, _Words | None]) -> dict[TimedStop, float]:
        """How far down each bar is. It takes the first lane in which it and its words have room."""
        spans = {stop: self._span(stop, said) for stop, said in words.items()}
        lanes: list[list[TimedStop]] = []
        for stop, (left, right) in spans.items():
            for lane in lanes:
                if all(right + 6 < spans[it][0] or spans[it][1] + 6 < left for it in lane):
                    lane.append(stop)
                    break
            else:
                lanes.append([stop])
        lane_ys: dict[TimedStop, float] = {}
        for lane in lanes:
            belows_px = [said.below_px for stop in lane if (said := words[stop])]
            height = self._lane_px if belows_px else self._bare_lane_px
            lane_ys |= dict.fromkeys(lane, self.y + height / 2)
            self.y += height + max(belows_px, default=0)
        return lane_ys

    def _spread(self, xs: list[float]) -> list[float]:
        """Marks that would cover each other stand side by side. Their stems keep the true time."""
        xs, limit = list(xs), self.width - _MARK_PX - 1
        for at in range(1, len(xs)):
            xs[at] = max(xs[at], xs[at - 1] + _MARK_GAP_PX)
        for at in reversed(range(len(xs))):
            xs[at] = min(xs[at], limit)
            limit = xs[at] - _MARK_GAP_PX
        return xs

    def _span(self, stop: TimedStop, words: _Words | None) -> tuple[float, float]:
        ends = [self.x(stop.was_ms), self.x(stop.arrival_ms), self.x(stop.due_ms)]
        # Another stop's bar beside these words would seem to be the one that they name.
        ends += [words.left - 8, words.right + 8] if words else []
        return min(ends), max(ends)

    def _words(self, stop: TimedStop) -> _Words:
        """Beside its bar if they fit there, and else under it."""
        margin = f"{duration(abs(stop.spare_ms))} {'late' if stop.spare_ms < 0 else 'to spare'}"
        if self.timeline.hides_verdict:
            margin = f"due {self.timeline.clock(stop.due_ms)}"
        left, right = self._span(stop, None)
        whole = f"{stop.name}: {margin}"
        for said in whole, whole.replace("to spare", "spare"):
            width = text_width(said, _WORDS_PX, bold=stop.spare_ms < 0)
            if right + 5 + width <= self.width:
                return _Words(said, right + 5, None, right, right + 5 + width)
            if left - 5 - width >= 0:
                return _Words(said, left - 5, "end", left - 5 - width, left)
        width = text_width(whole, _WORDS_PX, bold=stop.spare_ms < 0)
        end = min(max(right, width), self.width)
        return _Words(whole, end, "end", end - width, end, 11)

    def _named(self, stop: TimedStop, content: str) -> str:
        """The live map listens to these, and marks the stop that is pointed at."""
        return element(
            "g",
            tooltip(self.timeline.stop_words(stop)) + content,
            class_="gp-stop",
            data_stop=stop.key,
            data_kind="pickup" if stop.is_pickup else "dropoff",
            data_request_id=stop.request_id,
        )

    def _bar_with(self, words: _Words | None, stop: TimedStop, y: float) -> str:
        """Over a clear box, which is easier to point at than a thin bar."""
        (left, right), half = (
            self._span(stop, words),
            (self._lane_px if words else self._bare_lane_px) / 2,
        )
        left, right = max(left - 2, 0), min(right + 2, self.width)
        height = 2 * half + (words.below_px if words else 0)
        drawn = rect(left, y - half, right - left, height, fill_opacity=0) + self._slack_bar(
            stop, y
        )
        if words is None:
            return drawn
        is_late = stop.spare_ms < 0
        ink = FAULT if is_late else REQUEST if stop.is_new else INK
        style = halo(self.theme.paper) | {"font_weight": 700 if is_late else None}
        return drawn + self._say(
            words.x, y + words.below_px, words.text, ink, words.anchor, **style
        )

    def _mark(self, stop: TimedStop, x: float, y: float, colour: Colour) -> str:
        """As on the map, a drop-off is hollow, and a new stop has a triangle for a number."""
        paint, paper = self.theme.paint(colour), self.theme.paper
        if stop.is_pickup:
            disc, ink = circle(x, y, _MARK_PX + 0.5, fill=paint, stroke=paper), "#fff"
        else:
            disc = circle(x, y, _MARK_PX - 0.5, fill=paper, stroke=paint, stroke_width=1.6)
            ink = self.theme.words(colour)
        if stop.is_new:
            triangle = "m0 -4l3.5 6.3h-7z" if stop.is_pickup else "m0 3.8l3.2 -5.8h-6.4z"
            return disc + element("path", d=f"M{x:.1f} {y:.1f}{triangle}", fill=ink)
        size_px = 11 if stop.number < 10 else 9
        return disc + text(x, y, str(stop.number), size_px, "middle", fill=ink, font_weight=700)

    def _slack_bar(self, stop: TimedStop, y: float) -> str:
        """To the tick of its deadline. The slack that the request has used up is left dotted."""
        theme, x, due = self.theme, self.x(stop.arrival_ms), self.x(stop.due_ms)
        parts = []
        if stop.was_ms < min(stop.arrival_ms, stop.due_ms):
            parts.append(self._used(self.x(stop.was_ms), min(x, due), y, data_part="used"))
        if stop.spare_ms < 0:
            due = min(due, x - _LEAST_OVERRUN_PX)
            parts.append(bar(due, x, y, 4.5, theme.paint(FAULT), data_part="overrun"))
        else:
            parts.append(self._slack(x, due, y, data_part="slack"))
        if stop.due_ms > self.end_ms:
            arrow = f"M{due - 3:.1f} {y - 3.5:.1f}l5 3.5l-5 3.5z"
            parts.append(element("path", d=arrow, fill=theme.paint(SLACK)))
        elif stop.due_ms >= self.timeline.now_ms:
            parts.append(self._deadline(due, y))
        return "".join(parts)

    def _slack(self, left: float, right: float, y: float, **names: str) -> str:
        return bar(left, right, y, 3, self.theme.paint(SLACK), **names)

    def _used(self, left: float, right: float, y: float, **names: str) -> str:
        paint = self.theme.paint(REQUEST)
        return line(left, y, right, y, paint, stroke_width=2, stroke_dasharray="2 2", **names)

    def _deadline(self, x: float, y: float) -> str:
        return line(x, y - 3.5, x, y + 3.5, self.theme.ink, stroke_width=1.3)

    def _title(self, words: str, y: float) -> str:
        return text(0, y, words, _TITLE_PX, fill=self.theme.ink, font_weight=700)

    def _say(
        self,
        x: float,
        y: float,
        words: str,
        colour: Colour,
        anchor: str | None = None,
        **style: object,
    ) -> str:
        return text(x, y, words, _WORDS_PX, anchor, fill=self.theme.words(colour), **style)


def _worth_naming(plan: Plan) -> list[TimedStop]:
    """The new pickup, the old stop with least to spare, and the latest. All have tooltips."""
    tightest = sorted(plan.stops, key=lambda stop: stop.spare_ms)
    old = [stop for stop in tightest if not stop.is_new]
    new = [stop for stop in tightest if stop.is_new and (stop.is_pickup or not old)]
    return [*new, *old[:1], *(stop for stop in tightest[:_MOST_LATE_NAMED] if stop.spare_ms < 0)]
