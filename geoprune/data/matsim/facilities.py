"""Where a scenario's facilities are, for activities that name one."""

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.data.files import File
from geoprune.data.matsim.day import Place
from geoprune.data.matsim.document import MatsimXml
from geoprune.data.options import ReadOptions
from geoprune.data.projection import reproject
from geoprune.data.streets import StreetData
from geoprune.data.tables.numbers import read_numbers
from geoprune.progress import silent


def read_facilities(
    file: File, streets: StreetData, plans_crs: str | None, options: ReadOptions
) -> dict[str, Place]:
    """The places in a `file`, by id, in the projection of the plans, `plans_crs`.

    A file that names no projection has that of the `streets`. `options` may name an encoding.
    """
    document = _FacilitiesXml(*file)
    document.read(options, silent)
    places = document.places
    own, crs = document.crs or streets.crs, plans_crs or streets.crs
    if own == crs or streets.network.is_local or not places:
        return places
    links, *written = zip(*places.values(), strict=True)
    x, y = (read_numbers(pd.Series(axis, dtype="str"), file.name, "point") for axis in written)
    moved = (np.where(np.isfinite(a), a.astype(str), "") for a in reproject(x, y, own, crs))
    return dict(zip(places, map(Place, links, *moved), strict=True))


class _FacilitiesXml(MatsimXml):
    def _begin(self) -> None:
        self.places: dict[str, Place] = {}

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "facility":
            place = Place(*(attributes.get(key, "") for key in ("linkId", "x", "y")))
            self.places[attributes.get("id", "")] = place
            limits.check_limit(len(self.places), limits.MAX_TRIPS, "facilities")
