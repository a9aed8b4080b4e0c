"""Routeyard against the published records of the families with pickups, splits and patterns."""
