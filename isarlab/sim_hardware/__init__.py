"""A physical scene, and instruments that observe it and speak their wire protocols."""
