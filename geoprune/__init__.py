"""GeoPrune Explorer: see, teach and debug ride-sharing dispatch."""
