"""Trips: read from a table and placed on the network, or generated."""
