"""Benchmarks. Each measures ours beside its baselines in one run."""
