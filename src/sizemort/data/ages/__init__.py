"""Survival estimates and age structures."""
