"""The child process of `download`. It imports nothing of ours, so that it starts quickly."""

import json
import sys
from pathlib import Path
from typing import Any

import osmnx
import requests
from osmnx._errors import InsufficientResponseError

RATE_LIMITED = 429


class DownloadError(Exception):
    """The cause, in words for the user."""


def _fetch(job: dict[str, Any]) -> None:
    """Save the job's streets as GraphML."""
    for setting, url in job["servers"].items():
        setattr(osmnx.settings, setting, url)
    osmnx.settings.use_cache = False
    osmnx.settings.doh_url_template = None
    # Rather than wait minutes for a free slot, ask once and report a refusal.
    osmnx.settings.overpass_rate_limit = False
    osmnx.settings.requests_kwargs = {"hooks": {"response": _check_reply}}

    outline = _outline(job["place"]) if job["place"] else osmnx.utils_geo.bbox_to_poly(job["box"])
    km2 = osmnx.projection.project_geometry(outline, to_crs="EPSG:6933")[0].area / 1e6
    if km2 > job["largest_km2"]:
        raise DownloadError(
            f"it covers {km2:,.0f} km², and the limit is {job['largest_km2']:,}. For more, read "
            "an .osm.pbf extract"
        )
    try:
        graph = osmnx.graph_from_polygon(outline, network_type="drive", retain_all=True)
    except ValueError as error:
        raise DownloadError("the reply was empty, with no drivable roads in that area") from error
    osmnx.save_graphml(graph, job["graphml"])


def _outline(place: str) -> Any:
    try:
        return osmnx.geocode_to_gdf(place).union_all()
    except InsufficientResponseError as error:
        raise DownloadError("no place matches that name. Try the form City, Country") from error
    except TypeError as error:
        raise DownloadError("that place is a point with no outline. Give a box") from error


def _check_reply(reply: requests.Response, **_: object) -> None:
    if reply.status_code == RATE_LIMITED:
        raise DownloadError("the server's rate limit was reached. Try again in a few minutes")
    if not reply.ok:
        raise DownloadError(f"the server is busy or failed (HTTP {reply.status_code}). Try later")
    if reply.is_redirect:
        return
    if not reply.content.lstrip().startswith((b"{", b"[")):
        raise DownloadError("the reply was empty, or was not map data")
    # Overpass reports running out of time or memory after whatever part it had found.
    if b'"remark"' in reply.content[-1000:] and "remark" in reply.json():
        raise DownloadError("the server gave up part of the way. Try a smaller area")


def attempt(job: dict[str, Any]) -> str | None:
    """Do the job, or return why it failed."""
    try:
        _fetch(job)
    except DownloadError as error:
        return str(error)
    except requests.Timeout:
        return "the server did not answer in time. Try later"
    except requests.RequestException:
        return "no connection to the OpenStreetMap servers. Check the network, or read a file"
    return None


def main() -> None:
    job = json.loads(sys.argv[1])
    if cause := attempt(job):
        Path(job["failure"]).write_text(cause, "utf-8")
        sys.exit(1)


if __name__ == "__main__":
    main()
