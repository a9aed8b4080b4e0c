"""Sweeps: the same problems solved at many values of some axes."""
