"""A network as it was read: what the trips and the fleet are then placed on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from geoprune.city import City
from geoprune.data.options import ReadOptions
from geoprune.data.projection import choose_crs, is_projected, is_same_crs
from geoprune.errors import InputError
from geoprune.network.build import build_network
from geoprune.network.graph import Floats, Network, is_local_plane
from geoprune.network.ids import as_text, find_ids
from geoprune.notes import Note

OSM_CREDIT = "Streets © OpenStreetMap contributors (ODbL)."


@dataclass(frozen=True, eq=False)
class StreetData:
    """A Network, with what its files said that the Network does not keep."""

    network: Network
    notes: tuple[Note, ...] = ()
    lost: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["id", "lon", "lat"]))
    """The nodes outside the largest connected part: `id`, `lon`, `lat`."""
    crs: str | None = None
    """The files' own projection, which a trip's or a vehicle's x and y are taken to share."""
    credit: str = ""
    name: str = "My city"
    links: pd.Series | None = None
    """In a MATSim network, the id of each link's `to` node, by the link's id."""
    folder: Path | None = None
    """The folder or zip of a MATSim scenario, which may also hold plans and vehicles."""
    scenery: Mapping[str, Any] = field(default_factory=dict)
    """The fields of a City that are only drawn, such as `water`."""
    used: frozenset[tuple[str, object]] = frozenset()
    """The reading options that applied to these streets, as `ReadOptions.used` has them."""
    spare_trips: tuple[str, ...] = ()
    """The names of files among the streets' own that seem to be trips."""

    @classmethod
    def of_city(cls, city: City) -> "StreetData":
        """A `city`'s streets, for other trips."""
        credit = OSM_CREDIT if "OpenStreetMap" in city.credit else ""
        scenery = {name: getattr(city, name) for name in ("land", "water", "parks", "districts")}
        return cls(city.network, credit=credit, name=city.name, links=city.links, scenery=scenery)

    @classmethod
    def build(
        cls,
        nodes: pd.DataFrame,
        edges: pd.DataFrame,
        file: str,
        *,
        edges_file: str | None = None,
        notes: Iterable[Note] = (),
        crs: str | None = None,
        credit: str = "",
        links: pd.Series | None = None,
    ) -> "StreetData":
        """Apply `build_network` to a reader's tables, and remember the nodes that it left out."""
        network, repairs = build_network(
            nodes,
            edges,
            nodes_file=file,
            edges_file=edges_file or file,
            plane=crs if is_local_plane(crs) else None,
        )
        nodes = nodes[["id", "lon", "lat"]].assign(id=as_text(nodes["id"])).drop_duplicates("id")
        kept = find_ids(pd.Index(network.node_ids), nodes["id"]) >= 0
        return cls(network, (*notes, *repairs), nodes[~kept], crs, credit, links=links)

    def crs_of(
        self, file: str, own: str | None, options: ReadOptions, x: Floats, y: Floats
    ) -> str | None:
        """The projection of another `file`, whose points are to lie on these streets."""
        if self.network.is_local:
            if options.is_local:
                options.use("crs")
            return self.network.crs
        if options.is_local:
            raise InputError(
                f"{self.name} has a place on Earth, so {file} cannot be in local metres.",
                advice="Leave out --crs local.",
                option="--crs",
            )
        if own and is_projected(own):
            # Any other projection that the user named is for another of their files.
            agrees = options.crs is not None and is_same_crs(own, options.crs)
            return choose_crs(file, own, options if agrees else options.but(crs=None), x, y)
        usual = options.crs or (None if own else self.crs)
        return choose_crs(file, own, options.but(crs=usual), x, y)

    def with_trips(self, trips: pd.DataFrame, notes: Iterable[Note], **details: Any) -> City:
        """The City of these streets and trips. `details` are more of its fields."""
        notes = (*self.notes, *notes)
        details = {"credit": self.credit, "links": self.links, **self.scenery, **details}
        return City(self.name, self.network, trips, notes=notes, **details)
