"""One problem in, one plan out. Internal: programs import from `routeyard`."""

__version__ = "0.1.0"
