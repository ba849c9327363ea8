"""Survival over every occasion of a study: `fit tags --stages all`."""
