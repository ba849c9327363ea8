"""Formats that have a specification. Each supplies its own plan, and nothing in it is guessed."""
