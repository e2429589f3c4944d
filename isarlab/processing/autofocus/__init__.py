"""Autofocus: one phase for each pulse. Every method gives phasors that the pulses are multiplied by."""
