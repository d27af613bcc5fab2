"""Requests, schedules and insertion."""
