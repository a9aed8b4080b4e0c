"""The timing of a route under every rule at once. Start at `labelling.py`."""
