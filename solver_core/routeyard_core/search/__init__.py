"""Runs the kernel: parameters, packing, and the driver."""
