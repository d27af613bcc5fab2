"""Streets, exact travel times and routes."""
