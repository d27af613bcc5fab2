"""The pruners that GeoPrune is measured against: the paper's, and those of today's simulators."""
