"""The settings that the app starts from: those that a link leaves out, and presets."""

from dataclasses import replace

from geoprune.city import City
from geoprune.settings import OPTIONS, REALISTIC_SERVICE, Settings

MAX_REQUESTS = int(OPTIONS["requests"].steps[-1])
USUAL = Settings(vehicles=400)
"""What a link means by the settings that it leaves out. Links that people hold depend on it."""
OPENING = Settings(vehicles=1500, speed_kph=18)
"""At a speed that is real for Manhattan, the shapes are small enough to be read."""


PRESETS = {
    "Easy to read": OPENING,
    "The paper's defaults": Settings(requests=60_000),
    "A realistic service": replace(OPENING, **REALISTIC_SERVICE),
    "Too few vehicles": replace(USUAL, vehicles=100),
    "Patient riders": replace(USUAL, capacity=6, max_wait_s=480, detour=0.6),
    "Bound speed too low": replace(USUAL, bound_speed_kph=25),
}


def within_app_limits(settings: Settings, city: City) -> Settings:
    """A month of trips is for the command line: the app takes the first MAX_REQUESTS."""
    if settings.requests is None and len(city.trips) > MAX_REQUESTS:
        return replace(settings, requests=MAX_REQUESTS)
    return settings
