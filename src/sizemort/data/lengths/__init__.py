"""Samples of lengths, and tagged animals."""
