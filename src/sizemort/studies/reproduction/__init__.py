"""What `sizemort reproduce` compares, and how closely."""
