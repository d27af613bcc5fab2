"""Discard the vehicles that cannot serve a request, before any route is tried."""
