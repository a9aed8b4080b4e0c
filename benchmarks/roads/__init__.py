"""Plans on roads, and the comparison with VROOM in its own format."""
