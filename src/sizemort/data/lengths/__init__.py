"""Samples of lengths: one catch, or a pair from before and after winter."""
