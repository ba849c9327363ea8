"""What the models of a pair of length samples have in common."""
