"""Plain functions on immutable values: no I/O and no printing."""
