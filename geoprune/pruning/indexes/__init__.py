"""GeoPrune's three indexes of boxes, in two forms that give the same answers."""

from geoprune.pruning.indexes.grid import GridIndex
from geoprune.pruning.indexes.interface import Index
from geoprune.pruning.indexes.rtrees import RTreeIndex

INDEXES: dict[str, type[Index]] = {"grid": GridIndex, "rtree": RTreeIndex}
DEFAULT_INDEX = "grid"
