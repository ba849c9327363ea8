"""The public functions, a thin cover over the commands."""
