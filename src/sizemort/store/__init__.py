"""Results to and from folders."""
