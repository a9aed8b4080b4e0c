"""Turns the kernel into machine code with Numba, caches it, and calls it."""
