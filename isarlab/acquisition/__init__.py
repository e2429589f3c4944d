"""From a campaign file to a capture."""
