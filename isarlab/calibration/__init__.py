"""From raw sweeps to absolute figures: plain functions from captures to captures."""
