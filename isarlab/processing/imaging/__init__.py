"""Range profiles, range-Doppler and back-projection."""
