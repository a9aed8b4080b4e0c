"""What lets several searches work on one plan: cutting it, packing its parts, and joining them."""
