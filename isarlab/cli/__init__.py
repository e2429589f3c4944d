"""The isarlab command: one thin module a command."""
