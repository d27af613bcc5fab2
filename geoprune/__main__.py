"""Lets `python -m geoprune` stand for the `geoprune` command."""

from geoprune.cli import main

if __name__ == "__main__":
    main()
