"""Finds the times of a route's calls and pauses, by a labelling algorithm over its sequence."""
