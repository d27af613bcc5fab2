"""The picture of time: one vehicle's schedule as it is and as it would be, and what that costs."""

from geoprune.picture.picture import Picture
from geoprune.picture.svg.elements import document
from geoprune.picture.svg.theme import INLINE, Theme
from geoprune.picture.timeline.drawing import draw_timeline
from geoprune.picture.timeline.plans import Timeline, timeline_of

__all__ = ["Timeline", "picture_timeline", "timeline_markup", "timeline_of", "timeline_svg"]


def picture_timeline(picture: Picture) -> Timeline | None:
    """That of the picture's vehicle, if it has one."""
    if not picture.vehicles:
        return None
    return timeline_of(picture.explanation, picture.offers, picture.hides_verdict)


def timeline_svg(picture: Picture, width_px: int = 340, theme: Theme = INLINE) -> str:
    """For a page, whose font and colours it takes and whose width it fills. "" with no vehicle."""
    timeline = picture_timeline(picture)
    return "" if timeline is None else timeline_markup(timeline, width_px, theme)


def timeline_markup(timeline: Timeline, width_px: int = 340, theme: Theme = INLINE) -> str:
    """Any timeline as an `<svg>` of its own."""
    content, height_px = draw_timeline(timeline, width_px, theme)
    return document(
        content,
        width_px,
        height_px,
        timeline.description,
        style="display:block;width:100%;height:auto",
        font_family=theme.font_family,
        data_testid="timeline",
        data_timeline_of=timeline.vehicle_id,
    )
