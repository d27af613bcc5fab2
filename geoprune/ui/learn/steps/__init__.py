"""A module a step: `INPUTS` is what a visitor can set, and `draw` takes a width and the values."""
