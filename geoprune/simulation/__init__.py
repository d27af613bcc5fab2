"""From a city and settings to a finished run."""
