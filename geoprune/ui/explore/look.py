"""How Explore's map is looked at. js/look.js keeps these in the address."""

from geoprune.explanation.reasons import Stage
from geoprune.ui.state.parameters import choice, switch, text

STAGES = {stage.name.lower(): stage for stage in Stage}
SPEEDS = {0.25: "¼×", 1: "1×", 2: "2×", 5: "5×", 20: "20×", 60: "1 min/s", 180: "3 min/s"}
USUAL_SPEED = 5

STAGE = choice("stage", STAGES, "candidate")
BOXES, KEPT_ELLIPSES, BASEMAP = map(switch, ("boxes", "kept_ellipses", "basemap"))
CAMERA, FOLLOW = (text(name, tied_to=("city", "request", "time")) for name in ("camera", "follow"))
"""Only the browser reads these two. They are declared to be dropped when the view moves on."""
