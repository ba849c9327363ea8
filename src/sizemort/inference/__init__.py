"""A job to a result: sampling, diagnostics, refits and comparison."""
