"""Instrument drivers, each kind behind a small Protocol."""
