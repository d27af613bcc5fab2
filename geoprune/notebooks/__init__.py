"""What the public objects show of themselves in a notebook."""
