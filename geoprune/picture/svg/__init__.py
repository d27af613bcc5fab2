"""The SVG painter: the same marks as the live map's, for a page, a file or paper."""
