"""A finding has the colour that the map gives the same meaning."""

from geoprune.auditing import Finding
from geoprune.picture import palette

FINDING_COLOURS = {
    Finding.COULD_BE_SERVED: palette.LOST,
    Finding.DEARER_VEHICLE: palette.KEPT,
    Finding.BREAKS_LIMIT: palette.FAULT,
    Finding.SAME_VEHICLE: palette.WINNER,
    Finding.NOBODY_COULD: palette.PRUNED,
    Finding.NOT_JUDGED: palette.GREY,
}
