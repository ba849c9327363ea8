"""Formats that have a specification. Each has a reader of its own, and nothing is guessed."""
