"""The Sandbox: a snapshot in which everything can be moved."""
