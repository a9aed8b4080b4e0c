"""Benchmarks of sweeps, and the studies of the papers."""
