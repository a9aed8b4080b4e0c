"""What runs on the cores of a cluster. Internal: programs import from `routeyard`."""
