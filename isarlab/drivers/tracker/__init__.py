"""Live trackers."""
