"""Turns a problem into the kernel's arrays."""
