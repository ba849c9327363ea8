"""The length models on real surveys: python -m benchmarks.surveys --help."""
