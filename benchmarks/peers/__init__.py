"""Routeyard beside other solvers. The `run_*` modules need only NumPy and their solver."""
